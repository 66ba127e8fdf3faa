import { field, fileTable, pipeline, row } from 'millrace';
import { tellOutside } from '../../support/tell-outside.ts';

const prices = fileTable(row({ sku: field.text(), price: field.integer() }), {
  file: 'prices.csv',
  by: ({ sku }) => sku,
});

async function load(skus, { run }) {
  const { known = [] } = await tellOutside({ runId: run.id, what: 'load' });
  return new Map(skus.filter((sku) => known.includes(sku)).map((sku) => [sku, true]));
}

export default pipeline('keys', { parcelSize: 50, capacity: 4 }, (p) => {
  const source = (name) => p.read({ name, prefix: `${name}/` });
  const sku = (order) => order.sku;

  source('orders')
    .stage('price', (orders) => orders.lookup({ key: sku, from: prices, into: 'found', onMissing: 'fail' }))
    .reduce('sums', {
      key: sku,
      initial: () => 0,
      add: (sum, { found }) => sum + found.price,
      combine: (a, b) => a + b,
    })
    .sink('pay', (total, { run, idempotencyKey }) => tellOutside({ runId: run.id, ...run, total, idempotencyKey }));

  source('stock')
    .stage('stocked', (orders) =>
      orders
        .lookup({ key: sku, load, into: 'known', onMissing: 'fail' })
        .lookup({ key: sku, load, into: 'own', missing: false, cache: { scope: 'run' } }),
    )
    .write('stocked', 'jsonl');

  source('rows').toTable('latest', { partitionKey: 'id' });
  source('numbers').toTable('numbered', { partitionKey: { name: 'id', type: 'number' } });
  source('changes').toTable('ordered', {
    partitionKey: 'id',
    ordered: true,
    concurrency: 2,
    policy: { retry: { attempts: 1 } },
  });
});
