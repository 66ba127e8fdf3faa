import { field, pipeline, row } from 'millrace';

/** A reduce that has as many keys as the file has accounts. */
export default pipeline('balances', (p) => {
  p.read(row({ account: field.text(), pence: field.integer() }), { prefix: 'inbox/' })
    .reduce('totals', {
      key: (payment) => payment.account,
      initial: () => 0,
      add: (sum, payment) => sum + payment.pence,
      combine: (a, b) => a + b,
      result: (pence, account) => ({ account, pence }),
    })
    .write('balances', 'csv', { columns: ['account', 'pence'] });
});
