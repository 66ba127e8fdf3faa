import { DynamoDB } from '@aws-sdk/client-dynamodb';
import { S3 } from '@aws-sdk/client-s3';
import { AttributeType, Table } from 'aws-cdk-lib/aws-dynamodb';
import { Bucket } from 'aws-cdk-lib/aws-s3';
import { Queue } from 'aws-cdk-lib/aws-sqs';
import { afterAll, beforeAll, describe, expect, it } from 'vitest';
import { eventually, start, startForTest } from './support/cloud.ts';
import { synthesize, worker } from './support/stack.ts';

const assembly = synthesize((stack) => {
  const { lambda, outputs } = worker(stack);
  const bucket = new Bucket(stack, 'Bucket');
  const table = new Table(stack, 'Table', { partitionKey: { name: 'pk', type: AttributeType.STRING } });
  const results = new Queue(stack, 'Results');
  bucket.grantReadWrite(lambda);
  table.grantReadWriteData(lambda);
  results.grantSendMessages(lambda);
  return { ...outputs, bucket: bucket.bucketName, table: table.tableName, results: results.queueUrl };
});

describe('intercept', () => {
  let cloud;
  let hook;
  beforeAll(async () => (cloud = await start(assembly, { intercept: (call) => hook?.(call) })));
  afterAll(() => cloud.close());

  const at = (Key) => ({ Bucket: cloud.outputs.bucket, Key });
  const put = (key, more) => cloud.call('s3', 'putObject', { ...at(key), Body: 'stored' }, more);
  async function exists(key) {
    const { KeyCount } = await new S3(cloud.clientConfig).listObjectsV2({ Bucket: cloud.outputs.bucket, Prefix: key });
    return KeyCount > 0;
  }

  /** Gives `fault` to the first `operation` that `act` causes, and checks that it alone is counted. */
  async function under(operation, fault, act) {
    const kind = fault.kind ?? fault;
    const before = cloud.faults();
    hook = (call) => {
      if (call.operation !== operation) return undefined;
      hook = undefined;
      return fault;
    };
    const result = await act();
    await cloud.idle();
    expect(cloud.faults()).toEqual({ ...before, [kind]: (before[kind] ?? 0) + 1 });
    return result;
  }

  it("sees the stack's calls and who makes them, and none of the operator's", async () => {
    const seen = [];
    hook = (call) => void seen.push(call);
    await put('seen');
    const from = { functionName: 'worker', environment: { ROLE: 'worker' } };
    expect(seen).toMatchObject([
      { ...from, caller: 'trigger', service: 'lambda', operation: 'Invoke' },
      { ...from, caller: 'function', service: 's3', operation: 'PutObject', bucket: cloud.outputs.bucket, key: 'seen' },
    ]);
  });

  it('holds a call until its promise settles', async () => {
    let release;
    hook = ({ key }) => (key === 'held' ? new Promise((resolve) => (release = resolve)) : undefined);
    const report = put('held');
    await eventually(() => expect(release).toBeDefined());
    expect(await exists('held')).toBe(false);
    release();
    await report;
    expect(await exists('held')).toBe(true);
  });

  it('lets a call through with a warning when it throws, or gives a fault that cannot happen', async () => {
    hook = ({ operation }) => {
      if (operation === 'Invoke') throw new Error('mistake');
      return 'cut-body';
    };
    expect(await put('warned')).toHaveProperty('output.ETag');
    expect(cloud.warnings).toEqual([
      'intercept threw on lambda Invoke: Error: mistake',
      'The fault "cut-body" cannot happen to s3 PutObject, and is ignored.',
    ]);
  });

  it.each([
    ['throttle', { error: 'SlowDown', status: 503 }, false],
    ['server-error', { error: 'InternalError', status: 500 }, false],
    ['deny', { error: 'AccessDenied', status: 403 }, false],
    ['lost-reply', { error: 'ECONNRESET' }, true],
  ])('fails a write with %s', async (kind, failure, written) => {
    expect(await under('PutObject', kind, () => put(kind))).toMatchObject(failure);
    expect(await exists(kind)).toBe(written);
  });

  it.each(['throttle', 'server-error', 'lost-reply'])('gives %s in a form that the SDK retries', async (kind) => {
    const input = { QueueUrl: cloud.outputs.results };
    const send = () => cloud.call('sqs', 'sendMessage', { ...input, MessageBody: '1' }, { attempts: 2 });
    expect(await under('SendMessage', kind, send)).toHaveProperty('output.$metadata.attempts', 2);
    expect(await cloud.depth(input.QueueUrl)).toMatchObject({ visible: kind === 'lost-reply' ? 2 : 1 });
    await cloud.sqs.purgeQueue(input);
  });

  it('lets a later call overtake a delayed one', async () => {
    hook = ({ key }) => (key === 'delayed' ? { kind: 'delay', ms: 600_000 } : undefined);
    const puts = ['delayed', 'prompt'].map((key) => ({ ...at(key), Body: 'stored' }));
    await cloud.ask({ do: 'race', puts });
    expect([await exists('delayed'), await exists('prompt')]).toEqual([false, true]);
    expect(await under('PutObject', { kind: 'delay', ms: 1 }, () => put('late'))).toHaveProperty('output.ETag');
  });

  it('cuts a body short', async () => {
    await put('cut');
    const get = () => cloud.call('s3', 'getObject', at('cut'));
    expect(await under('GetObject', { kind: 'cut-body', bytes: 2 }, get)).toMatchObject({ error: 'ECONNRESET' });
    expect(await get()).toHaveProperty('output.Body', 'stored');
  });

  it('fails the last entries of a batch of messages, inside a reply that succeeds', async () => {
    const Entries = ['a', 'b', 'c'].map((Id) => ({ Id, MessageBody: `"${Id}"` }));
    const send = () => cloud.call('sqs', 'sendMessageBatch', { QueueUrl: cloud.outputs.results, Entries });
    const { output } = await under('SendMessageBatch', { kind: 'partial-batch', entries: 1 }, send);
    expect(output).toMatchObject({ Successful: [{ Id: 'a' }, { Id: 'b' }], Failed: [{ Id: 'c', SenderFault: false }] });
    expect(await cloud.depth(cloud.outputs.results)).toMatchObject({ visible: 2 });
  });

  it('leaves half of a batch of items unprocessed', async () => {
    const TableName = cloud.outputs.table;
    const [kept, left] = ['a', 'b'].map((S) => ({ PutRequest: { Item: { pk: { S } } } }));
    const write = () => cloud.call('dynamodb', 'batchWriteItem', { RequestItems: { [TableName]: [kept, left] } });
    const { output } = await under('BatchWriteItem', 'partial-batch', write);
    expect(output.UnprocessedItems).toEqual({ [TableName]: [left] });
    expect((await new DynamoDB(cloud.clientConfig).scan({ TableName })).Items).toEqual([kept.PutRequest.Item]);
  });

  it.each([
    ['kill-before', false],
    ['kill-after', true],
  ])('ends the process with %s, and its message comes back', async (kind, written) => {
    const { pid } = await cloud.ask({});
    const report = await under('PutObject', kind, () => put(kind, { onlyFirst: true }));
    expect(report.receives).toBe(2);
    expect(report.pid).not.toBe(pid);
    expect(await exists(kind)).toBe(written);
  });

  it.each([
    ['throttle', [2]],
    ['server-error', [2]],
    ['kill-before', [2]],
    ['kill-after', [1, 2]],
    ['lost-reply', [1, 2]],
    ['duplicate', [1, 1]],
  ])('runs a delivery under %s with the receive counts %j', async (kind, receives) => {
    const id = await under('Invoke', kind, () => cloud.send({}));
    await eventually(() => expect(cloud.reports(id).map((report) => report.receives)).toEqual(receives));
    expect(new Set(cloud.reports(id).map(({ messageId }) => messageId)).size).toBe(1);
  });

  it('puts a reordered message behind the next, without spending a receive', async () => {
    const Entries = ['first', 'second'].map((Id) => ({ Id, MessageBody: JSON.stringify({ id: Id }) }));
    const delivered = [];
    hook = ({ input }) => (delivered.push(JSON.parse(input.Records[0].body).id) === 1 ? 'reorder' : undefined);
    await cloud.sqs.sendMessageBatch({ QueueUrl: cloud.outputs.orders, Entries });
    expect(await cloud.reportOf('first')).toMatchObject({ receives: 1 });
    expect(delivered).toEqual(['first', 'second', 'first']);
    hook = undefined;
  });

  it('counts the capacity and bytes of the calls that it lets through', async () => {
    const before = cloud.usage();
    const [TableName, Key] = [cloud.outputs.table, { pk: { S: 'large' } }];
    await cloud.call('dynamodb', 'putItem', { TableName, Item: { ...Key, text: { S: 'x'.repeat(5000) } } });
    await cloud.call('dynamodb', 'getItem', { TableName, Key, ConsistentRead: true });
    const after = cloud.usage();
    expect(after.dynamodbWriteUnits - before.dynamodbWriteUnits).toBe(5);
    expect(after.dynamodbReadUnits - before.dynamodbReadUnits).toBe(2);
    expect(after.functions.worker.bytesOut - before.functions.worker.bytesOut).toBeGreaterThan(5000);
  });
});

it('delivers every message twice, with one ID, under deliverTwice', async () => {
  const cloud = await startForTest(assembly, { deliverTwice: true });
  const input = { QueueUrl: cloud.outputs.results, MessageBody: '1' };
  const { id, messageId } = await cloud.call('sqs', 'sendMessage', input);
  await eventually(() => expect(cloud.reports(id)).toMatchObject([{ messageId }, { messageId }]));
  expect(await cloud.depth(cloud.outputs.results)).toMatchObject({ visible: 4 });
  expect(cloud.faults()).toEqual({ duplicate: 3 });
});

it('gets every message through chaos, and counts what it injects', async () => {
  const cloud = await startForTest(assembly, { chaos: { seed: 1, rate: 0.4 } });
  const ids = await Promise.all(Array.from({ length: 30 }, () => cloud.send({})));
  await Promise.all(ids.map((id) => cloud.reportOf(id)));
  expect(Object.keys(cloud.faults()).length).toBeGreaterThan(2);
});
