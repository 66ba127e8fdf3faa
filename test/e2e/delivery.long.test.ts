import { CopyObjectCommand, DeleteObjectCommand, PutObjectCommand } from '@aws-sdk/client-s3';
import { afterEach, describe, expect, it } from 'vitest';
import { runIdOf } from '../../shared/ledger/parcel.ts';
import { valueWritten } from '../support/ledger-calls.ts';
import { all, range, toJsonLines } from '../support/results.ts';
import { eventually, usePipeline } from '../support/use-pipeline.ts';

const stack = usePipeline('test/e2e/pipelines/puppet.ts');

const rows = (count, extra = {}) => range(count).map((id) => ({ id, ...extra }));
const isDelivery = (call, stage) => call.caller === 'trigger' && call.stage === stage;
const parcelOf = (call) => JSON.parse(call.input.Records[0].body).parcel;
const isCommit = (call, stage) => call.stage === stage && valueWritten(call, 'commit');
const sendRaw = (stage, body) =>
  stack.client.services.queues.sendTo(stack.client.services.queues.urlOf(stage), [{ body }]);

const undo = [];
const intercept = (hook) => undo.push(stack.intercept(hook));
afterEach(() => undo.splice(0).forEach((stop) => stop()));

/** Gives a hook that injects its fault into the first `times` calls that match, and counts them. */
function firstCalls(times, matches, fault) {
  const hook = (call) => (matches(call) && hook.count < times && ++hook.count ? fault : undefined);
  return Object.assign(hook, { count: 0 });
}

function expectWhole({ report, records, total }, count) {
  expect(report).toMatchObject({ status: 'succeeded', read: count, failed: 0 });
  expect(records.map(({ id }) => id)).toEqual(range(count));
  expect(total).toEqual([{ sum: (count * (count + 1)) / 2 }]);
}

describe('uploads', () => {
  const put = async (Key, Body) => {
    const Bucket = stack.client.deployment.inputBucket;
    const { VersionId } = await stack.client.services.s3.send(
      new PutObjectCommand({ Bucket, Key, Body: Buffer.from(Body) }),
    );
    return { Bucket, Key, VersionId, runId: runIdOf(Bucket, Key, VersionId) };
  };

  it("acknowledges S3's test event, and keeps a body that is not JSON in the ledger", async () => {
    const deliveries = [];
    intercept((call) => {
      if (isDelivery(call, 'read')) deliveries.push(call.input.Records[0].body);
    });
    // These spend the stray's receives without the pauses that its handler would ask for.
    const seen = (body) => deliveries.filter((each) => each === body).length;
    intercept((call) =>
      isDelivery(call, 'read') && call.json.includes('not JSON') && seen('not JSON') > 2 ? 'throttle' : undefined,
    );

    const testEvent = '{"Service":"Amazon S3","Event":"s3:TestEvent"}';
    await sendRaw('read', testEvent);
    await sendRaw('read', 'not JSON');
    expectWhole(await stack.run(rows(3)), 3);

    const foreign = () => all(stack.client.services.table.query('dead-letters', '2'));
    await eventually(async () => expect(await foreign()).toMatchObject([{ body: 'not JSON' }]));
    expect([seen(testEvent), seen('not JSON')]).toEqual([1, 12]);
  });

  it('runs a copy and a multipart upload, with any key, and skips a folder', async () => {
    const { Bucket, Key } = await put('elsewhere/original.jsonl', toJsonLines(rows(2)));
    const copy = { Bucket, Key: 'inbox/a b+c&d=é 🙂%.jsonl', CopySource: `${Bucket}/${Key}` };
    const { VersionId } = await stack.client.services.s3.send(new CopyObjectCommand(copy));
    const folder = await put('inbox/folder/', '');

    const copied = await stack.results(runIdOf(Bucket, copy.Key, VersionId));
    expectWhole(copied, 2);
    expect(copied.report.source.key).toBe(copy.Key);
    expectWhole(await stack.run(rows(12, { padding: 'x'.repeat(500_000) })), 12);
    await expect(stack.client.status(folder.runId)).rejects.toThrow('has no run');
  });

  it('reads each version of a key in a run of its own, whichever event comes first', async () => {
    const late = firstCalls(2, (call) => isDelivery(call, 'read') && call.json.includes('ObjectCreated'), {
      kind: 'reorder',
      ms: 500,
    });
    intercept(late);
    const versions = [];
    for (const count of [0, 2, 5]) versions.push(await put('inbox/same.jsonl', toJsonLines(rows(count))));

    const [empty, first, second] = await Promise.all(versions.map(({ runId }) => stack.results(runId)));
    expect(late.count).toBe(2);
    expectWhole(empty, 0);
    expectWhole(first, 2);
    expectWhole(second, 5);
  });

  it('fails a run once when its file is gone before it is read', async () => {
    let release;
    const held = new Promise((resolve) => (release = resolve));
    intercept((call) => (call.operation === 'HeadObject' ? held : undefined));
    const { runId, ...object } = await put('inbox/gone.jsonl', toJsonLines(rows(2)));
    await stack.client.services.s3.send(new DeleteObjectCommand(object));
    release();

    const { report } = await stack.results(runId);
    expect(report).toMatchObject({
      status: 'failed',
      error: 'inbox/gone.jsonl was deleted or replaced before it was read.',
    });
  });

  it('reads on where a body breaks off, and never ends with half the rows', async () => {
    const cuts = firstCalls(9, (call) => call.operation === 'GetObject' && call.stage === 'read', 'cut-body');
    intercept(cuts);
    expectWhole(await stack.run(rows(30, { padding: 'x'.repeat(6000) })), 30);
    expect(cuts.count).toBe(9);
  });
});

describe('a function that dies', () => {
  it.each([
    ['holding the lease', (call) => isCommit(call, 'act'), 'kill-before', 2],
    ['right after its commit', (call) => isCommit(call, 'act'), 'kill-after', 1],
    [
      'after it has sent its children',
      (call) => call.stage === 'act' && call.operation === 'SendMessageBatch',
      'kill-after',
      1,
    ],
    [
      'between two levels of the ledger',
      (call) => call.stage === 'check' && valueWritten(call, 'marks'),
      'kill-after',
      1,
    ],
    ['after it has written the report', (call) => call.key?.endsWith('report.json'), 'kill-after', 1],
  ])('%s is made good, with the same idempotency keys', async (_, matches, fault, passes) => {
    const kill = firstCalls(1, matches, fault);
    intercept(kill);
    const results = await stack.run(rows(4, { act: 'tell' }));
    expectWhole(results, 4);

    const calls = stack.callsOf(results.runId);
    expect([kill.count, calls.length]).toEqual([1, 4 * passes]);
    expect(new Set(calls.map(({ id, idempotencyKey }) => `${id} ${idempotencyKey}`)).size).toBe(4);
    expect(new Set(calls.map(({ idempotencyKey }) => idempotencyKey)).size).toBe(4);
    await eventually(async () => expect(await stack.announcementsOf(results.runId)).toHaveLength(1));
  });

  it('on every attempt fails the run by naming the parcel, and a redrive completes it', async () => {
    const stop = stack.intercept((call) =>
      isDelivery(call, 'check') && parcelOf(call).root === 1 ? 'throttle' : undefined,
    );
    const first = await stack.run(rows(20));
    stop();
    const error = 'Parcel 0.1.0.0 of stage "check" (lines 11 to 20) became a dead letter after 12 deliveries.';
    expect(first.report).toMatchObject({ status: 'failed', error, read: 20, failed: 10 });
    expect(first.failed.map(({ line, stage }) => [line, stage])).toEqual(range(10, 11).map((line) => [line, 'check']));

    const second = await stack.redrive(first.runId);
    expectWhole(second, 20);
    expect(second.report.stages.check).toEqual({ in: 20, out: 20, filtered: 0, rejected: 0, failed: 0 });
  });
});

describe('completion', () => {
  it('keeps a run open while one parcel is late, and announces it once however many come again', async () => {
    const bodies = [];
    let late = true;
    intercept((call) => {
      if (!isDelivery(call, 'check')) return undefined;
      if (late && parcelOf(call).lines[0] === 21) return { kind: 'reorder', ms: 100 };
      bodies.push(call.input.Records[0].body);
    });
    const runId = await stack.start(rows(30));
    await eventually(async () => expect((await stack.client.status(runId)).stages.check.in).toBe(20));
    await sendRaw('check', bodies[0]);
    await eventually(() => expect(bodies.length).toBeGreaterThan(2));
    await sendRaw('check', bodies[1]);
    await eventually(() => expect(bodies.length).toBeGreaterThan(3));
    expect(await stack.client.status(runId)).toMatchObject({ status: 'running', stages: { sum: { in: 0 } } });

    late = false;
    expectWhole(await stack.results(runId), 30);
    await sendRaw('check', bodies.at(-1));
    await stack.cloud.idle();
    const results = { bucket: stack.client.deployment.outputBucket, prefix: `runs/${runId}/` };
    expect(await stack.announcementsOf(runId)).toMatchObject([{ status: 'succeeded', read: 30, results }]);
  });

  it('writes every output, then the report, and only then announces the run', async () => {
    const writes = [];
    intercept(({ stage, operation, key }) => {
      if (stage === 'finish' && ['PutObject', 'Publish'].includes(operation))
        writes.push(key?.split('/').at(-1) ?? 'event');
    });
    const { report } = await stack.run(rows(1));
    await stack.cloud.idle();
    expect([new Set(writes.slice(0, 4)), ...writes.slice(4)]).toEqual([new Set(report.files), 'report.json', 'event']);
  });

  it('sends again the entries that fail inside a batch', async () => {
    const partial = firstCalls(6, (call) => call.operation === 'SendMessageBatch', 'partial-batch');
    intercept(partial);
    expectWhole(await stack.run(rows(25)), 25);
    expect(partial.count).toBe(6);
  });

  it('holds the reader back behind a slow stage, and then goes on for more than 16 hops', async () => {
    let slow = true;
    intercept((call) => (slow && isDelivery(call, 'check') ? { kind: 'reorder', ms: 300 } : undefined));
    const runId = await stack.start(rows(400));
    await eventually(async () => expect((await stack.client.status(runId)).stages.act.in).toBeGreaterThanOrEqual(80));
    const invocations = stack.cloud.requests().sqs;
    await eventually(() => expect(stack.cloud.requests().sqs).toBeGreaterThan(invocations + 30));
    // The capacity is 8 parcels of 10.
    expect((await stack.client.status(runId)).read).toBe(80);

    slow = false;
    expectWhole(await stack.results(runId), 400);
  });
});

describe('what travels', () => {
  it('keeps dates, big integers, sets and undefined across a queue', async () => {
    const { records } = await stack.run([{ id: 1, make: 'exotic' }, { id: 2 }]);
    expect(records).toMatchObject([{ id: 1, kinds: [2, 'bigint', true, true] }, { id: 2 }]);
  });

  it('fails alone a record that cannot travel, and names the path', async () => {
    const { report, records, failed } = await stack.run([{ id: 1 }, { id: 2, make: 'callback' }, { id: 3 }]);
    expect([report.status, records]).toEqual(['partial', [{ id: 1 }, { id: 3 }]]);
    const reason = expect.stringContaining('record.nested[0].run is a function');
    expect(failed).toEqual([{ line: 2, stage: 'act', reason, as: 'read', record: { id: 2, make: 'callback' } }]);
  });

  it('carries multi-byte records that are too large together, and one of 6 MB', async () => {
    const sizes = [...Array(10).fill(140_000), 2_000_000];
    const { records } = await stack.run(sizes.map((size, id) => ({ id, make: 'wide', size })));
    expect(records.map(({ text }) => /^€*$/.test(text) && text.length)).toEqual(sizes);
  });
});

describe('a deploy in the middle of a run', () => {
  async function withForged(forge) {
    await stack.cloud.idle();
    let forged = false;
    intercept(async (call) => {
      if (!isDelivery(call, 'check') || call.json.includes('forged')) return undefined;
      if (!forged)
        await sendRaw('check', JSON.stringify({ ...forge(JSON.parse(call.input.Records[0].body)), token: 'forged' }));
      forged = true;
      return { kind: 'reorder', ms: 200 };
    });
    return stack.run(rows(3));
  }

  it('fails the run with the reason when the pipeline has another shape', async () => {
    const reshape = ({ parcel, ...rest }) => ({
      ...rest,
      parcel: { ...parcel, run: { ...parcel.run, shape: 'earlier' } },
    });
    const { report } = await withForged(reshape);
    expect(report).toMatchObject({ status: 'failed', failed: 3, error: expect.stringContaining('A deploy changed') });
  });

  it('fails the run with the reason when a parcel has a later format', async () => {
    const { report } = await withForged((message) => ({ ...message, version: 99 }));
    expect(report).toMatchObject({ status: 'failed', failed: 3, error: expect.stringContaining('format version 99') });
  });
});
