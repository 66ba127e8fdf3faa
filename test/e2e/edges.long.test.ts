import { createHash, randomBytes } from 'node:crypto';
import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { DynamoDBClient, ScanCommand } from '@aws-sdk/client-dynamodb';
import { PutObjectCommand } from '@aws-sdk/client-s3';
import { Stack } from 'aws-cdk-lib/core';
import { beforeAll, describe, expect, it } from 'vitest';
import { Millrace } from '../../infra/constructs/index.ts';
import { connect } from '../../shared/client/index.ts';
import { useFolder } from '../support/command.ts';
import { all, range, resultsOf } from '../support/results.ts';
import { eventually, usePipeline } from '../support/use-pipeline.ts';

const folder = useFolder();
const stack = usePipeline('test/e2e/pipelines/edges.ts', {
  extend(edges) {
    const fed = new Millrace(Stack.of(edges), 'Fed', { entry: join(import.meta.dirname, 'pipelines/fed.ts') });
    edges.feed(fed, { output: 'orders' });
  },
});

const orders = (from, count) => range(count, from).map((id) => ({ id, sku: 'A' }));
const ids = (records) => records.map(({ id }) => id).sort((a, b) => a - b);
const send = async (records) => stack.results((await stack.client.send(records)).runId);

function putProducts(text) {
  const { services, deployment } = stack.client;
  const object = { Bucket: deployment.inputBucket, Key: 'reference/products.csv', Body: Buffer.from(text) };
  return services.s3.send(new PutObjectCommand(object));
}
beforeAll(() => putProducts('sku;title\r\nA;Anvil\r\n'));

describe('one pipeline feeding another', () => {
  it('begins a run of the other, whose one approval shows a summary and releases or rejects every record', async () => {
    const fed = await connect({ stack: stack.stackName, pipeline: 'fed', aws: stack.cloud.clientConfig });
    await Promise.all([send(orders(1, 10)), send(orders(101, 4))]);
    await eventually(async () => expect(await all(fed.approvals())).toHaveLength(2));
    const [small, large] = (await all(fed.approvals())).sort((a, b) => a.record.sum - b.record.sum);
    expect([small.record, large.record]).toEqual([{ sum: 55 }, { sum: 410 }]);

    await fed.wait(large.runId, { orWaiting: true });
    expect(await fed.trace(large.runId, 2)).toMatchObject({ outcome: 'waiting' });

    await fed.decide(small.id, 'approve');
    await fed.decide(large.id, 'reject', { by: 'audit', comment: 'Too much.' });
    const [approved, refused] = await Promise.all(
      [small, large].map(async ({ runId }) => resultsOf(fed, await fed.wait(runId))),
    );
    expect([approved.report.status, approved.signed.map(({ id }) => id)]).toEqual(['succeeded', range(10)]);
    expect(refused.report).toMatchObject({
      status: 'failed',
      read: 4,
      rejected: 4,
      outputs: { signed: { records: 0 } },
    });
    expect(refused.rejected).toMatchObject(range(4).map((line) => ({ line, reason: 'Refused by audit: Too much.' })));
    expect(await fed.trace(large.runId, 2)).toMatchObject({ outcome: 'rejected' });
    await fed.pause();
  });
});

describe('a queue as the source', () => {
  it('puts each message in exactly one run, though the intake dies between its claims', async () => {
    let claims = 0;
    const stop = stack.intercept(({ stage, json }) =>
      stage === 'orders_intake' && json.includes('message#') && ++claims === 5 ? 'kill-after' : undefined,
    );
    const bodies = [...orders(201, 45).map((order) => JSON.stringify(order, null, 2)), 'not\nJSON', '{"id":"x"}'];
    await stack.client.services.queues.sendTo(
      stack.client.deployment.queues.orders,
      bodies.map((body) => ({ body })),
    );

    const received = async () =>
      (await all(stack.client.runs())).filter(({ source }) => source.key.startsWith('received/'));
    await eventually(async () =>
      expect((await received()).reduce((sum, { totals }) => sum + totals?.read, 0)).toBe(47),
    );
    await stack.cloud.idle();
    stop();
    const results = await Promise.all((await received()).map(({ runId }) => stack.results(runId)));
    expect(claims).toBeGreaterThan(47);
    expect(ids(results.flatMap((each) => each.orders))).toEqual(range(45, 201));
    expect(results.flatMap((each) => each.rejected)).toHaveLength(2);
    expect(Math.max(...results.map(({ report }) => report.read))).toBe(20);
  });
});

it('lets no message say how another writes its dates', async () => {
  const dues = ['13/04/2026', '04/13/2026', '03/04/2026'];
  const { orders: taken, rejected } = await send(dues.map((due, id) => ({ id, sku: 'A', due })));
  expect(taken.map(({ due }) => due)).toEqual(Array(2).fill('2026-04-13T00:00:00.000Z'));
  expect(rejected).toMatchObject([{ line: 3, reason: expect.stringContaining('dateOrder') }]);
});

describe('sinks to a table and a queue', () => {
  it('send again what is handed back, and fail alone a record that does not fit', async () => {
    const partial = { BatchWriteItem: 0, SendMessageBatch: 0 };
    const stop = stack.intercept(({ stage, operation, json }) =>
      ['stored', 'sent'].includes(stage) && json.includes('Anvil') && partial[operation]++ < 2
        ? 'partial-batch'
        : undefined,
    );
    const huge = { id: 399, sku: 'A', padding: 'x'.repeat(1_100_000) };
    const { failed } = await send([...orders(301, 30), huge, ...orders(331, 30), { id: 360, sku: 'A' }]);
    stop();
    expect(failed).toMatchObject([
      { line: 31, stage: 'sent' },
      { line: 31, stage: 'stored' },
    ]);

    const { tables, queues } = stack.client.deployment;
    const { Items } = await new DynamoDBClient(stack.cloud.clientConfig).send(
      new ScanCommand({ TableName: tables.stored }),
    );
    const items = Items.filter(({ id }) => id.N > 300);
    expect(items.map(({ id }) => Number(id.N))).toEqual(range(60, 301));
    expect(items[0]).toMatchObject({ title: { S: 'Anvil' }, at: { S: '1970-01-01T00:00:00.000Z' } });
    expect(ids((await stack.messagesOn(queues.sent)).filter(({ id }) => id > 300))).toEqual([...range(60, 301), 360]);
    expect(Math.min(...Object.values(partial))).toBeGreaterThan(2);
  });
});

describe('whole files', () => {
  it('travel as references, and are written to a folder under names of their own', async () => {
    const body = randomBytes(6_000_000);
    const { runId, kept } = await stack.run(body, { name: 'May/a b+é.pdf', to: 'files' });
    expect(kept.map(({ name }) => name)).toEqual(['May/a b+é.pdf', 'digest.txt', 'DIGEST (2).txt']);

    await stack.client.download(runId, folder);
    const [copy, ...digests] = kept.map(({ name }) => readFileSync(join(folder, 'kept', name)));
    expect(copy.equals(body)).toBe(true);
    expect(digests.map(String)).toEqual(Array(2).fill(createHash('sha256').update(body).digest('hex')));
  });

  it('have their streams closed when a step throws', async () => {
    const { runId, failed } = await stack.run(Buffer.from('%PDF'), { name: 'unread.pdf', to: 'files' });
    expect(failed).toMatchObject([{ stage: 'hash', record: { name: 'unread.pdf', blob: { bytes: 4 } } }]);
    expect(stack.callsOf(runId)).toMatchObject([{ closed: true }]);
  });
});

it('looks keys up in a file, reads it again after a while, and names a bad row of it', async () => {
  const both = [
    { id: 1, sku: 'A' },
    { id: 2, sku: 'B' },
  ];
  expect((await send(both)).report.filteredBy).toEqual({ 'no product found': 1 });
  await putProducts('sku,title\nA,Anvil\nA,Axe\n');
  await eventually(async () =>
    expect((await send(both)).failed[0]?.reason).toContain('"reference/products.csv": line 3 repeats the key "A"'),
  );
});
