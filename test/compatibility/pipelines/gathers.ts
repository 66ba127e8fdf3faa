import { pipeline } from 'millrace';
import { checkedOrders, tell } from './orders.ts';

const byCountry = ({ country }) => country;
const sum = { initial: () => 0, add: (total, order) => total + order.total, combine: (a, b) => a + b };
const ids = { initial: () => [], add: (earlier, { id }) => [...earlier, id] };

async function* runningBalance(orders) {
  let balance = 0;
  for await (const { id, total } of orders) yield { id, balance: (balance += total) };
}

export default pipeline('gathers', { parcelSize: 3 }, (p) => {
  const orders = checkedOrders(p);
  const gathered = {
    sum: orders.reduce('sum', { ...sum, result: (total) => ({ total }) }),
    sums: orders.reduce('sums', { ...sum, key: byCountry }),
    list: orders.reduce('list', { ...ids, result: (all) => ({ ids: all }) }),
    lists: orders.reduce('lists', { ...ids, key: byCountry }),
    pairs: orders.batch('pairs', { size: 2 }),
    stretches: orders.groupAdjacent('stretches', byCountry),
    balances: orders.transform('balances', runningBalance),
  };
  for (const [name, stream] of Object.entries(gathered)) stream.write(name, 'jsonl');
  p.merge(...Object.values(gathered)).sink('notify', tell('notify'));

  // No test lasts an hour, so a batch goes only when it is full or the records end.
  orders.batch('trickle', { size: 3, maxWait: '1h' }).sink('collect', tell('collect'));
});
