import { createHash } from 'node:crypto';
import { fileTable, pipeline } from 'millrace';
import { z } from 'zod';
import { tellOutside } from '../../support/tell-outside.ts';

const Order = z.looseObject({ id: z.number(), sku: z.string(), due: z.coerce.date().optional() });
const products = fileTable(z.object({ sku: z.string(), title: z.string() }), {
  file: 'reference/products.csv',
  by: ({ sku }) => sku,
  refresh: '1s',
});

async function fingerprint({ name, blob }, { open, store, run, cleanUp }) {
  cleanUp(() => tellOutside({ runId: run.id, closed: stream.destroyed }));
  const stream = open(blob);
  if (name.includes('unread')) throw new Error('It broke with the stream open.');

  const hash = createHash('sha256');
  for await (const chunk of stream) hash.update(chunk);
  const digest = await store(hash.digest('hex'), 'text/plain');
  return [
    { name, blob },
    { name: 'digest.txt', blob: digest },
    { name: 'DIGEST.txt', blob: await store(open(digest)) },
  ];
}

export default pipeline('edges', (p) => {
  const orders = p
    .receive(Order, { name: 'orders', batchSize: 20, maxWait: '1s' })
    .stage('name', (all) =>
      all
        .lookup({ key: ({ sku }) => sku, from: products, into: 'product', onMissing: 'filter' })
        .map(({ product, ...order }) => ({ ...order, title: product.title, at: new Date(0) })),
    );
  orders.write('orders', 'jsonl');
  orders.toTable('stored', { partitionKey: 'sku', sortKey: { name: 'id', type: 'number' } });
  orders.toQueue('sent');

  p.files({ prefix: 'scans/' })
    .stage('hash', (files) => files.flatMap(fingerprint))
    .write('kept', 'files');
});
