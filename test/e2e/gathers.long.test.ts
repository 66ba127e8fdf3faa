import { afterEach, describe, expect, it } from 'vitest';
import { all, range, unbalanced } from '../support/results.ts';
import { usePipeline } from '../support/use-pipeline.ts';

const PIPELINE = 'test/e2e/pipelines/gathers.ts';

const rows = (count, extra = {}) => range(count).map((id) => ({ id, key: Math.ceil(id / 3), ...extra }));
const booked = (stack, runId) => stack.callsOf(runId).filter(({ what }) => what === 'book');
const distinct = (values) => [...new Set(values)];

/** Approves the run's summary, and gives that with the results. */
async function approved(stack, runId) {
  expect((await stack.client.wait(runId, { orWaiting: true })).status).toBe('waiting');
  const [{ id, record: summary }] = await all(stack.client.approvals(runId));
  await stack.client.decide(id, 'approve');
  return { summary, ...(await stack.results(runId)) };
}

describe('gathers under chaos', () => {
  const stack = usePipeline(PIPELINE, { chaos: { seed: 11 }, maxInstances: 2 });

  it('count each record once, and deliver them in order with one idempotency key each', async () => {
    const { runId, summary, report } = await approved(stack, await stack.start(rows(11)));
    const calls = booked(stack, runId);
    expect([report.status, report.filteredBy, summary]).toEqual(['succeeded', { fifth: 1 }, 66 - 5]);
    expect(report.stages).toMatchObject({ groups: { in: 10 }, flat: { in: 4 }, book: { in: 10, out: 10 } });
    expect(distinct(calls.map(({ id }) => id))).toEqual(range(11).filter((id) => id !== 5));
    expect(distinct(calls.map(({ idempotencyKey }) => idempotencyKey))).toHaveLength(10);
    expect(Object.keys(stack.cloud.faults()).length).toBeGreaterThan(4);
  }, 600_000);
});

describe('gathers', () => {
  const stack = usePipeline(PIPELINE, { maxInstances: 2 });
  afterEach(() => (stack.outside.answer = () => ({})));

  it('keep through a redrive the keys of what comes out the same, and of nothing else', async () => {
    stack.outside.answer = ({ what, id }) => (what === 'double' && id === 1 ? { error: 'Down.' } : {});
    const { runId, report } = await approved(stack, await stack.start(rows(7)));
    const keys = () => new Map(booked(stack, runId).map(({ id, idempotencyKey }) => [id, idempotencyKey]));
    const before = keys();

    stack.outside.answer = () => ({});
    await stack.client.redrive(runId);
    const again = await approved(stack, runId);
    expect([report.status, again.report.status, keys().size]).toEqual(['partial', 'succeeded', 6]);
    // Records 2 and 3 are now of a group of three.
    expect([...before].flatMap(([id, key]) => (keys().get(id) === key ? id : []))).toEqual([4, 6, 7]);
  });

  it('count as failed the records that wait for them in a cancelled run, until a redrive', async () => {
    const runId = await stack.start(rows(6, { direct: true }));
    await stack.client.wait(runId, { orWaiting: true });
    const report = await stack.client.cancel(runId);
    expect([report.stages['sign-release'], unbalanced(report)]).toMatchObject([{ in: 6, failed: 6 }, []]);
    expect(report.warnings).toContainEqual(expect.stringContaining('The 6 that waited for it count as failed'));

    await stack.client.redrive(runId);
    expect((await approved(stack, runId)).report).toMatchObject({ status: 'succeeded', failed: 0 });
    expect(distinct(booked(stack, runId).map(({ id }) => id))).toEqual(range(6));
  });

  it('ask nobody about a run of no records', async () => {
    const { runId } = await stack.client.upload({ name: 'empty.jsonl', body: '' });
    expect((await stack.client.wait(runId, { orWaiting: true })).status).toBe('succeeded');
  });

  it('release nothing when the summary would leave a record out', async () => {
    const runId = await stack.start([...rows(1, { direct: true }), { id: 2, direct: true, unsummable: true }]);
    const { status, error } = await stack.client.wait(runId, { orWaiting: true });
    expect([status, error, booked(stack, runId)]).toEqual([
      'failed',
      'Stage "sign-summary": it would leave out line 2: No amount.',
      [],
    ]);
  });

  it('do not hide that every record was rejected after them', async () => {
    const { report } = await approved(stack, await stack.start(rows(2, { direct: true, refused: true })));
    expect(report).toMatchObject({ status: 'failed', error: expect.stringContaining('Every record was rejected') });
  });
});
