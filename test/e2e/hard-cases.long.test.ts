import { describe, expect, it } from 'vitest';
import { all, range, resultsOf } from '../support/results.ts';
import { eventually, usePipeline } from '../support/use-pipeline.ts';

const stack = usePipeline('test/e2e/pipelines/puppet.ts', { leaseMs: 1500, maxInstances: 6 });

const rows = (count, acts) => range(count).map((id) => ({ id, act: typeof acts === 'string' ? acts : acts[id] }));
const idsOf = (records) => records.map(({ id }) => id);

describe('bad records', () => {
  it('fail or are rejected alone', async () => {
    const { report, records, failed, rejected } = await stack.run(rows(4, { 2: 'throw', 3: 'reject' }));
    expect([report.status, idsOf(records)]).toEqual(['partial', [1, 4]]);
    expect(failed).toMatchObject([{ line: 2, stage: 'act', reason: 'Step "tap-1": It broke.' }]);
    expect(rejected).toMatchObject([{ line: 3, stage: 'act', reason: 'Not this one.' }]);
  });

  it('fail the run when every one is rejected', async () => {
    const { report } = await stack.run(rows(2, 'reject'));
    expect(report).toMatchObject({ status: 'failed', error: expect.stringContaining('Every record was rejected') });
  });
});

describe('a lease that was taken over from a slow holder', () => {
  it('stays with its new holder when the slow one gives it back, who then counts as no crash', async () => {
    const { leases } = stack.client.services;
    const key = { pk: 'taken-over', sk: 'lease' };
    const slow = await leases.take(key, 0);
    const next = await leases.take(key, 3_600_000);
    expect(next.lease.crashes).toBe(1);

    await leases.release(slow.lease);
    expect((await leases.take(key, 0)).lease).toBeUndefined();
    await leases.release(next.lease);
    expect((await leases.take(key, 0)).lease.crashes).toBe(0);
  });
});

describe('redrive', () => {
  it('runs only the failed records, and keeps each revision readable', async () => {
    const broken = new Set([3, 17, 25]);
    stack.outside.answer = ({ id }) => ({ error: broken.has(id) && 'The service is down.' });
    const first = await stack.run(rows(25, 'tell'));
    const { runId } = first;
    expect(first.report).toMatchObject({ status: 'partial', revision: 1, failed: 3 });

    broken.delete(3);
    broken.delete(25);
    const second = await stack.redrive(runId);
    expect(second.report).toMatchObject({ status: 'partial', revision: 2, read: 25, failed: 1 });
    broken.clear();
    const third = await stack.redrive(runId);
    expect([third.report.status, idsOf(third.records), third.total]).toEqual(['succeeded', range(25), [{ sum: 325 }]]);

    const calls = stack.callsOf(runId);
    expect(idsOf(calls.slice(25)).sort((a, b) => a - b)).toEqual([3, 17, 17, 25]);
    expect(new Set(calls.map(({ idempotencyKey }) => idempotencyKey)).size).toBe(25);
    expect(await resultsOf(stack.client, await stack.client.status(runId, { revision: 1 }))).toEqual(first);
    await expect(stack.client.redrive(runId)).rejects.toThrow('It has no failed records.');

    const listed = await all(stack.client.runs());
    expect(listed[0]).toMatchObject({ runId, revision: 3, status: 'succeeded', totals: { read: 25, failed: 0 } });
  });
});

describe('cancel', () => {
  it('fires signals, runs clean-up hooks, adds up, and leaves a run that can be redriven', async () => {
    let stopped = false;
    const stop = stack.intercept(({ caller, stage }) =>
      stopped && caller === 'trigger' && stage === 'act' ? 'reorder' : undefined,
    );
    const runId = await stack.start(rows(200, { 12: 'linger' }));
    await eventually(() => expect(stack.callsOf(runId)).toHaveLength(1));
    await expect(stack.client.redrive(runId)).rejects.toThrow('It has not ended.');
    stopped = true;

    const { status, error } = await stack.client.cancel(runId);
    stop();
    expect([status, error]).toEqual(['cancelled', expect.stringMatching(/^Cancelled by arn:/)]);
    expect(stack.callsOf(runId)[1]).toMatchObject({ id: 12, cleanedUp: error });
    expect(stack.outside.calls).toContainEqual(expect.objectContaining({ endOf: runId, status: 'cancelled' }));

    const { report, records, failed } = await stack.results(runId);
    expect(idsOf([...records, ...failed.map(({ record }) => record)]).sort((a, b) => a - b)).toHaveLength(report.read);
    expect(failed).toContainEqual({
      line: 12,
      stage: 'act',
      reason: 'The run was cancelled.',
      as: 'read',
      record: { id: 12, act: 'linger' },
    });
    expect(report.warnings).toContain('Stage "sum" did not finish, so what follows it is incomplete.');

    const again = await stack.redrive(runId);
    expect(again.failed).toMatchObject([{ line: 12, reason: "Its steps did not finish within the stage's timeout." }]);
    expect([again.report.read, idsOf(again.records)]).toEqual([200, range(200).filter((id) => id !== 12)]);
  });
});
