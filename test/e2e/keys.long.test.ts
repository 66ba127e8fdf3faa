import { DynamoDBClient, ScanCommand } from '@aws-sdk/client-dynamodb';
import { expect, it } from 'vitest';
import { putInput } from '../../infra/local/put-input.ts';
import { range } from '../support/results.ts';
import { usePipeline } from '../support/use-pipeline.ts';

const stack = usePipeline('test/e2e/pipelines/keys.ts', { maxInstances: 1 });
const skus = (letters) => letters.split('').map((sku) => ({ sku }));
const setPrices = (rows) => putInput(stack.client, 'prices.csv', `sku,price\n${rows.join('\n')}\n`);

async function itemsOf(stage) {
  const scan = new ScanCommand({ TableName: stack.client.deployment.tables[stage] });
  const { Items } = await new DynamoDBClient(stack.cloud.clientConfig).send(scan);
  return Object.fromEntries(Items.map(({ id, is }) => [id.S ?? Number(id.N), is?.S ?? Number(is?.N)]));
}

it('reads a replaced table for a redrive and a new run, and keeps the key of an unchanged total', async () => {
  await setPrices(['b,2', 'c,3']);
  const first = await stack.run(skus('abc'), { to: 'orders' });
  await setPrices(['a,1', 'b,20', 'c,3']);
  const again = await stack.redrive(first.runId);
  expect([first.report.status, again.report.status, again.report.warnings]).toEqual(['partial', 'succeeded', []]);
  expect([first.report.tables.length, again.report.tables.length]).toEqual([1, 2]);

  const calls = stack.callsOf(first.runId);
  const paid = new Map(calls.map(({ idempotencyKey, total }) => [idempotencyKey, `${total.key}${total.value}`]));
  expect([calls.length, new Set(paid.values()), paid.size]).toEqual([5, new Set(['a1', 'b2', 'c3']), 3]);

  await setPrices(['b,200']);
  const next = await stack.run(skus('b'), { to: 'orders' });
  expect(stack.callsOf(next.runId)).toMatchObject([{ total: { value: 200 } }]);
  expect(again.report.tables).not.toContainEqual(next.report.tables[0]);
});

it('loads afresh for a redrive, and for each run when the cache is of the run', async () => {
  stack.outside.answer = () => ({ known: ['a'] });
  const { runId, report } = await stack.run(skus('ab'), { to: 'stock' });
  stack.outside.answer = () => ({ known: ['b'] });
  expect([report.failed, (await stack.redrive(runId)).report.status]).toEqual([1, 'succeeded']);
  expect((await stack.run(skus('a'), { to: 'stock' })).stocked).toEqual([{ sku: 'a', known: true, own: false }]);
});

it("stores the last row of each key in a parcel, whatever befalls the others' calls", async () => {
  const rows = range(50).map((id) => ({ id: `k${id}`, is: 'other' }));
  const special = { 0: ['A', 'old'], 1: [''], 2: [7], 3: ['7', 'text'], 4: ['B', 'fits'], 25: ['A', 'new'] };
  for (const [at, [id, is]] of Object.entries({ ...special, 30: ['B', 'x'.repeat(410_000)], 31: ['N', 6.02e23] }))
    rows[at] = { id, is };
  const { failed } = await stack.run(rows, { to: 'rows' });
  expect(failed.map(({ line }) => line)).toEqual([2, 3, 31]);
  expect(await itemsOf('latest')).toMatchObject({ A: 'new', 7: 'text', B: 'fits', N: 6.02e23 });
});

it('sends again an item with a large number as its key when it is handed back', async () => {
  let calls = 0;
  const stop = stack.intercept(({ operation }) =>
    operation === 'BatchWriteItem' && calls++ < 2 ? 'partial-batch' : undefined,
  );
  const ids = range(8).map((factor) => Number(`${factor}.02e23`));
  const { report } = await stack.run(
    ids.map((id) => ({ id, is: 'large' })),
    { to: 'numbers' },
  );
  stop();
  expect([
    report.status,
    Object.keys(await itemsOf('numbered'))
      .map(Number)
      .sort((a, b) => a - b),
  ]).toEqual(['succeeded', ids]);
  expect(calls).toBeGreaterThan(1);
});

it('stores the last row of each key across parcels and a redrive, when it is ordered', async () => {
  const rows = range(250).map((id) => ({ id: `k${id}`, is: 'other' }));
  rows[0] = { id: 'A', is: 'old' };
  rows[249] = { id: 'A', is: 'new' };
  const stop = stack.intercept(({ operation, json }) =>
    operation === 'BatchWriteItem' && json.includes('"old"') ? 'partial-batch' : undefined,
  );
  const { runId, report } = await stack.run(rows, { to: 'changes' });
  stop();
  const again = await stack.redrive(runId);
  const items = await itemsOf('ordered');
  expect([report.status, again.report.status, items.A, Object.keys(items).length]).toEqual([
    'partial',
    'succeeded',
    'new',
    249,
  ]);
});
