import { literal } from './literal.ts';
import type { Starter } from './starter.ts';

const SAMPLE = `id,placed,product,quantity,price
0001,2026-03-02,Teapot,2,18.50
0002,2026-03-02,Mug,6,4.25
0003,2026-03-03,Catalogue,1,0.00
0004,2026-03-03,Saucer,twelve,2.10
0005,2026-03-04,"Tray, oak",1,32.00
`;

const pipelineSource = (name: string) => `import { field, pipeline, row } from 'millrace';

// A row that does not fit is rejected, with its line and the reason. The others go on.
const Order = row({
  id: field.text(),
  placed: field.date(),
  product: field.text(),
  quantity: field.integer({ min: 1 }),
  price: field.money(), // Held in whole cents, so that sums and products are exact: 18.50 is 1850.
});

// An output's schema writes the cents as an amount again: 3700 is 37.00.
const Priced = row({ ...Order.shape, total: field.money() });

export default pipeline(${literal(name)}, (p) => {
  p.read(Order, { prefix: 'inbox/' })
    .stage('price', (orders) =>
      orders
        .filter((order) => order.price > 0, 'free of charge')
        .map((order) => ({ ...order, total: order.quantity * order.price })),
    )
    .write('orders', 'jsonl', { schema: Priced });
});
`;

const testSource = (sample: string) => `import { runPipeline, startLocal } from 'millrace/testing';
import { expect, it, onTestFinished } from 'vitest';
import orders from './pipeline.js';

// The steps alone, in this process. It gives the records as the steps made them, so in cents.
it('adds the total to an order', async () => {
  const order = { id: '0001', placed: '2026-03-02', product: 'Teapot', quantity: '2', price: '18.50' };
  const { outputs } = await runPipeline(orders, [order]);

  expect(outputs.orders).toMatchObject([{ id: '0001', total: 3700 }]);
});

// The template and bundles that are deployed, on the local cloud.
it('accounts for every row of the sample', { timeout: 120_000 }, async () => {
  const local = await startLocal('pipeline.ts');
  onTestFinished(() => local.close());
  const { report, outputs, rejected } = await local.run(${literal(sample)});

  expect(report).toMatchObject({ status: 'succeeded', read: 5, filtered: 1, rejected: 1 });
  expect(outputs.orders).toMatchObject([{ total: 37 }, { total: 25.5 }, { total: 32 }]);
  expect(rejected).toMatchObject([{ line: 5, reason: expect.stringContaining('quantity') }]);
});
`;

/** A pipeline that prices five orders, of which one is filtered and one rejected. */
export function ordersStarter(name: string): Starter {
  return { pipeline: pipelineSource(name), sample: { text: SAMPLE }, test: testSource, imports: [], notes: [] };
}
