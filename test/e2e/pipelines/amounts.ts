import { field, fileTable, pipeline, Rejection, row } from 'millrace';

export const Pay = row({ id: field.text(), amount: field.money() });

const again = (steps) => steps.validate(Pay);
const changed = (change) => (steps) => steps.map((pay) => ({ ...pay, amount: change(pay.amount, pay) }));
const sum = { initial: () => 0, add: (total, { amount }) => total + amount };
const fees = fileTable(row({ id: field.text(), fee: field.money(), note: field.text({ optional: true }) }), {
  file: 'reference/fees.csv',
  by: ({ id }) => id,
});

class Hidden {
  #id;
  constructor(id) {
    this.#id = id;
  }
  get id() {
    return this.#id;
  }
}

function withFault(pay) {
  if (pay.id === 'refused') throw new Rejection('Refused.');
  if (pay.id === 'getter') return new Hidden(pay.id);
  return pay.id === 'surrogate' ? { ...pay, id: '\ud83d' } : pay;
}

async function* reversed(all) {
  const records = [];
  for await (const record of all) records.push(record);
  yield* records.toReversed();
}

export default pipeline('amounts', { parcelSize: 2 }, (p) => {
  const later = p.read(Pay, { name: 'later', prefix: 'later/' }).stage(
    'copy',
    changed((amount) => amount),
  );
  const held = later
    .parallel('both', { a: (steps) => steps.map(() => 1), b: again })
    .approveRun('all', { timeout: '1h' });
  held
    .batch('pairs', { size: 3 })
    .stage('apart', (steps) => steps.unbatch())
    .transform('reverse', reversed)
    .stage('again', again)
    .write('again', 'jsonl');
  later.stage('doubled', (steps) => again(changed((amount) => amount * 2)(steps))).write('doubled', 'jsonl');

  const ends = p.read(Pay, { name: 'ends', prefix: 'ends/' });
  ends.write('spelled', 'csv', { schema: Pay, formulaGuard: false });
  ends.write('spelled-json', 'jsonl', { schema: Pay });
  ends.toTable('table', { partitionKey: 'id', schema: Pay });
  ends.toQueue('queue', { schema: Pay });
  ends.reduce('sum', { ...sum, combine: (a, b) => a + b }).write('sum', 'jsonl');

  const faults = p.read(Pay, { name: 'faults', prefix: 'faults/' });
  faults.stage('fault', (steps) => steps.map(withFault)).write('bare', 'csv');

  const change = (amount, { id }) => ({ divided: amount / 100, doubled: amount * 2 })[id] ?? amount;
  p.read(Pay, { name: 'feeds', prefix: 'feeds/' }).stage('mixed', changed(change)).write('fed', 'jsonl');

  p.read(Pay, { name: 'fees', prefix: 'fees/' })
    .stage('fee', (steps) =>
      steps
        .lookup({ key: ({ id }) => id, from: fees, into: 'found' })
        .map(({ found }) => found)
        .validate(row({ fee: field.money() })),
    )
    .write('fees', 'jsonl');
});
