import { existsSync } from 'node:fs';
import { pipeline, Rejection } from 'millrace';
import { rate } from './rate.ts';

interface Order {
  id: number;
  amount: number;
  /** The order fails until this file exists. */
  needs?: string;
}

function price({ id, amount, needs }: Order) {
  if (amount < 0) throw new Rejection('A refund is not an order.');
  if (needs !== undefined && !existsSync(needs)) throw new Error(`Order ${id} is not ready.`);
  return { id, total: amount * rate };
}

export default pipeline('orders', (p) => {
  const priced = p
    .read({ prefix: 'inbox/' })
    .stage('price', { concurrency: 4 }, (orders) =>
      orders.filter((order) => order.amount !== 0, 'free').map((order) => price(order as Order)),
    );
  const { large, rest } = priced.route({ large: ({ total }) => total >= 1000 });
  p.merge(rest, large.approve('review', { timeout: '1h' })).write('orders', 'jsonl');
});
