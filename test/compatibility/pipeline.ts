import { field, pipeline, row } from 'millrace';

const Order = row({ id: field.bigint(), at: field.dateTime(), country: field.text(), total: field.money() });

function priced(order) {
  if (process.env.BROKEN && order.country === 'NO') throw new Error('No rate.');
  return order;
}

/** The stored runs are of this pipeline, so its stages, outputs and connections must stay as they are. */
export default pipeline('stored', { parcelSize: 3 }, (p) => {
  const orders = p.read(Order).stage('price', (steps) => steps.filter(({ total }) => total > 0, 'free').map(priced));
  const { large, rest } = orders.route({ large: ({ total }) => total >= 50_000 });
  const accepted = p.merge(rest, large.approve('review', { timeout: '1d' }));
  accepted.write('orders', 'csv');
  accepted
    .reduce('sums', { key: ({ country }) => country, initial: () => 0, add: (sum, { total }) => sum + total })
    .write('sums', 'jsonl');
});
