import { describe, expect, it } from 'vitest';
import { range } from '../support/results.ts';
import { eventually, usePipeline } from '../support/use-pipeline.ts';

const stack = usePipeline('test/e2e/pipelines/policies.ts', { leaseMs: 3000, timeScale: 0.02 });

const idsOf = (records) => records.map(({ id }) => id);
const rows = (count, step) => range(count).map((id) => ({ id, step }));
const attemptsOf = (runId, id) =>
  stack
    .callsOf(runId)
    .filter((call) => call.id === id)
    .map(({ attempt }) => attempt);

describe('retry', () => {
  it("follows the pipeline's default, its filter on the error, and never repeats a rejection", async () => {
    const cases = [{ failures: 2 }, { failures: 3 }, { failures: 1, says: 'Fatal.' }, { rejects: true }];
    const { runId, records, failed, rejected } = await stack.run(
      cases.map((each, index) => ({ id: index + 1, step: 'default', ...each })),
    );
    expect(range(4).map((id) => attemptsOf(runId, id))).toEqual([[1, 2, 3], [1, 2, 3], [1], [1]]);
    expect([records, failed.map(({ line }) => line), rejected.map(({ line }) => line)]).toEqual([
      [{ id: 1 }],
      [2, 3],
      [4],
    ]);
  });

  it('waits long through the queue, with backoff, and sends round only the records that failed', async () => {
    const delays = [];
    const stop = stack.intercept(({ stage, operation, input }) => {
      if (stage === 'try' && operation === 'SendMessageBatch')
        delays.push(...input.Entries.flatMap((entry) => entry.DelaySeconds ?? []));
    });
    const { runId, records } = await stack.run(
      rows(3, 'patient').map((row) => ({ ...row, failures: row.id === 2 ? 2 : 0 })),
    );
    stop();
    expect(idsOf(records)).toEqual([1, 2, 3]);
    expect(range(3).map((id) => attemptsOf(runId, id))).toEqual([[1], [1, 2, 3], [1]]);
    expect(delays).toEqual([expect.toSatisfy((s) => s >= 30 && s <= 64), expect.toSatisfy((s) => s >= 60 && s <= 128)]);
  });
});

it('fires the signal at a timeout, and lets the fallback answer', async () => {
  const { runId, records } = await stack.run([{ id: 1, step: 'timed', hangs: true }]);
  expect(records).toEqual([{ id: 1, instead: 'TimeoutError' }]);
  await eventually(() => expect(stack.callsOf(runId).at(-1)).toMatchObject({ aborted: true }));
});

describe('a decision on error', () => {
  const failing = (id, onError) => ({ id, step: 'decided', failures: 1, onError });

  it('skips or fails the record, after the error step has had it', async () => {
    const { runId, report, failed } = await stack.run([failing(1, 'skip'), failing(2, 'fail'), { id: 3 }]);
    expect(report).toMatchObject({ status: 'partial', filteredBy: { 'skipped after an error in "decide"': 1 } });
    expect(failed).toMatchObject([{ line: 2, reason: 'Step "decide": Try again.' }]);
    expect(stack.callsOf(runId).filter(({ handled }) => handled === 'Try again.')).toHaveLength(2);
  });

  it('fails the run, and still accounts for every record', async () => {
    const { report, records } = await stack.run([
      failing(1, 'fail-run'),
      ...range(50, 2).map((id) => ({ id, step: 'default' })),
    ]);
    expect(report).toMatchObject({
      status: 'failed',
      read: 51,
      error: 'Stage "try", line 1: Step "decide": Try again.',
    });
    expect(records.length + report.failed).toBe(51);
  });
});

it('fails a run only past its tolerance', async () => {
  const rejecting = (count) => stack.run(rows(count, 'default').map((row) => ({ ...row, rejects: true })));
  expect((await rejecting(3)).report.status).toBe('succeeded');
  const error = '4 of 4 records were rejected or failed, and the tolerance is 3.';
  expect((await rejecting(4)).report).toMatchObject({ status: 'failed', error });
});

it('parks the records of every run while the breaker is open, without using up their attempts', async () => {
  const calls = () => stack.outside.calls.filter(({ step }) => step === 'guarded');
  // Three errors open it, and the first two probes fail as well.
  stack.outside.answer = ({ step }) => ({ error: step === 'guarded' && calls().length <= 5 && 'Down.' });
  const first = await stack.start(rows(20, 'guarded'));
  await eventually(() => expect(calls().length).toBeGreaterThanOrEqual(3));
  const results = await Promise.all([
    stack.results(first),
    stack.run(rows(20, 'guarded')),
    stack.run(rows(20, 'guarded')),
  ]);

  for (const { records } of results) expect(idsOf(records)).toEqual(range(20));
  expect(calls()).toHaveLength(65);
  // Three pauses of a second lie between the third error and the probe that succeeds, whichever instance asks.
  expect(calls()[5].at - calls()[2].at).toBeGreaterThanOrEqual(2900);
  const succeeded = calls().slice(5);
  expect(succeeded.reduce((spent, { attempt }) => spent + attempt - 1, 0)).toBe(5);
});

it('holds a rate limit across instances', async () => {
  const began = Date.now();
  const results = await Promise.all(range(3).map(() => stack.run(rows(30, 'limited'))));
  for (const { records } of results) expect(idsOf(records)).toEqual(range(30));

  const calls = stack.outside.calls.filter(({ step }) => step === 'limited');
  expect(new Set(calls.map(({ pid }) => pid)).size).toBeGreaterThan(1);
  expect(calls.filter(({ at }, index) => at < began + index * 50)).toEqual([]);
});

it('takes thousands of records through a slow step with no timeout and no repeat', async () => {
  const { records, runId } = await stack.run(rows(2000, 'slow'));
  expect(idsOf(records)).toEqual(range(2000));

  const logged = () => stack.logs.filter(({ line }) => line.includes('"Started."')).map(({ line }) => JSON.parse(line));
  await eventually(() => expect(logged().length).toBeGreaterThanOrEqual(2000));
  expect(idsOf(logged()).sort((a, b) => a - b)).toEqual(range(2000));
  expect(logged()[0]).toMatchObject({ runId, stage: 'slow' });
  expect(stack.metrics().filter(({ Stage }) => Stage === 'slow').length).toBeGreaterThan(2);
  expect(stack.logs.filter(({ line }) => line.includes('timed out'))).toEqual([]);
});
