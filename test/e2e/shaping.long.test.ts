import { afterEach, describe, expect, it } from 'vitest';
import { range } from '../support/results.ts';
import { eventually, usePipeline } from '../support/use-pipeline.ts';

const stack = usePipeline('test/e2e/pipelines/shaping.ts', { deliverTwice: true, timeScale: 0.2 });
afterEach(() => (stack.outside.answer = () => ({})));

const rows = (to, count, extra = () => ({})) => range(count).map((id) => ({ id, to, ...extra(id) }));
const ids = (records) => records.map(({ id }) => id);
const keysOf = (calls) =>
  new Map(calls.map(({ record, idempotencyKey }) => [String(ids([record].flat())), idempotencyKey]));

describe('batch by count', () => {
  it('fills batches across parcels and slices, flushes the last, and unbatches in order', async () => {
    const { runId, batches, unbatched, report } = await stack.run(rows('batch', 38));
    expect(await stack.client.trace(runId, 9)).toMatchObject({ outcome: 'gathered' });
    expect(batches.map(ids)).toEqual([...range(5, 0).map((each) => range(7, 1 + 7 * each)), [36, 37, 38]]);
    expect(ids(unbatched)).toEqual(range(38));
    expect(report.stages).toMatchObject({ batches: { in: 38, out: 38 }, apart: { in: 6, added: 32, out: 38 } });
  });

  it('is made again by a redrive, where an unchanged batch keeps its idempotency key', async () => {
    stack.outside.answer = ({ record }) => (record.id === 9 ? { error: 'Down.' } : {});
    const first = await stack.run(rows('batch', 10, (id) => ({ asks: id === 9 })));
    const before = keysOf(stack.callsOf(first.runId).splice(0));
    expect(first.batches.map(ids)).toEqual([range(7), [8, 10]]);

    stack.outside.answer = () => ({});
    stack.outside.calls.length = 0;
    const second = await stack.redrive(first.runId);
    const after = keysOf(stack.callsOf(first.runId));
    expect([second.report.status, second.batches.map(ids)]).toEqual(['succeeded', [range(7), [8, 9, 10]]]);
    expect(after.get(String(range(7)))).toBe(before.get(String(range(7))));
    expect(after.get('8,9,10')).not.toBe(before.get('8,10'));
  });
});

describe('batch by time', () => {
  it('lets a batch that is not full go while the run is open, and delivers every record', async () => {
    let release;
    const held = new Promise((resolve) => (release = resolve));
    stack.outside.answer = ({ record }) => (record.asks ? held : {});
    const runId = await stack.start(rows('timed', 15, (id) => ({ asks: id === 6 })));
    const batches = () => [...keysOf(stack.callsOf(runId).filter(({ record }) => Array.isArray(record))).keys()];
    const delivered = () =>
      batches()
        .join()
        .split(',')
        .map(Number)
        .sort((a, b) => a - b);

    await eventually(() => expect(delivered()).toEqual([...range(5), ...range(5, 11)]));
    release({});
    const { report } = await stack.results(runId);
    expect(delivered()).toEqual(range(15));
    expect(Math.max(...batches().map((batch) => batch.split(',').length))).toBe(4);
    expect(report).toMatchObject({ status: 'succeeded', stages: { timed: { in: 15, out: 15 } } });
  });
});

describe('groupAdjacent', () => {
  it('joins neighbours across parcels and slices, and fails alone a record without a key', async () => {
    const keys = [...'aaaaaaaaaaaabaacccccc'.split(''), null, ...'c'.split(''), ...'d'.repeat(23).split('')];
    const { groups, failed } = await stack.run(rows('group', keys.length, (id) => ({ key: keys[id - 1] })));
    const expected = { a: [12, 2], b: [1], c: [7], d: [20, 3] };
    expect(groups.map(({ key, records }) => [key, records.length])).toEqual(
      'abacdd'.split('').map((key) => [key, expected[key].shift()]),
    );
    expect(groups.flatMap(({ records }) => ids(records))).toEqual(range(keys.length).filter((id) => id !== 22));
    expect(failed).toMatchObject([{ line: 22, stage: 'groups' }]);
  });
});

describe('transform', () => {
  it('keeps its state over the whole run, and leaves out of it the records that it throws on', async () => {
    const act = { 4: 'throw', 30: 'reject' };
    const { balances, failed, rejected } = await stack.run(rows('transform', 33, (id) => ({ act: act[id] })));
    let balance = 0;
    const expected = range(33).flatMap((id) => (act[id] ? [] : { balance: (balance += id), id }));
    expect(balances).toEqual([...expected, { closing: balance }]);
    expect([...failed, ...rejected]).toMatchObject([
      { line: 4, reason: 'It broke.' },
      { line: 30, reason: 'Not this one.' },
    ]);
  });

  it('counts as filtered the records that it never took', async () => {
    const { report } = await stack.run(rows('transform', 12, (id) => ({ act: id === 3 && 'stop' })));
    expect(report.stages.balances).toMatchObject({ in: 12, out: 3, filtered: 9 });
  });
});

describe('an ordered sink', () => {
  const keyed = (count) => rows('ordered', count, (id) => ({ key: 'ABCDE'[id % 5] }));
  /** The first time that each record of a key got through. */
  const arrivals = (calls, key) => [
    ...new Set(calls.filter(({ record }) => record.key === key).map(({ record }) => record.id)),
  ];

  it("keeps each key's order through retries and a crash", async () => {
    const trouble = new Map([
      [6, { error: 'Busy.' }],
      [13, { exit: true }],
    ]);
    const taken = [];
    stack.outside.answer = (call) => {
      const answer = trouble.get(call.record.id);
      if (!trouble.delete(call.record.id)) taken.push(call);
      return answer;
    };
    const { report } = await stack.run(keyed(40));
    expect([report.status, trouble.size]).toEqual(['succeeded', 0]);
    for (const key of 'ABCDE') expect(arrivals(taken, key)).toEqual(ids(keyed(40).filter((row) => row.key === key)));
  });

  it('holds back what follows a failed record, and only that, until a redrive delivers them in order', async () => {
    stack.outside.answer = ({ record }) => (record.id === 6 ? { error: 'Down.' } : {});
    const { runId, failed } = await stack.run(keyed(40));
    const held = [6, 11, 16, 21, 26, 31, 36];
    expect(failed.map(({ line }) => line)).toEqual(held);
    const outcomes = await Promise.all([7, 36].map(async (line) => (await stack.client.trace(runId, line)).outcome));
    expect(outcomes).toEqual(['delivered', 'failed']);
    expect(failed[1].reason).toBe('An earlier record that it has to follow failed.');
    expect([arrivals(stack.callsOf(runId), 'B'), arrivals(stack.callsOf(runId), 'C').length]).toEqual([[1, 6], 8]);

    stack.outside.answer = () => ({});
    stack.outside.calls.length = 0;
    expect((await stack.redrive(runId)).report.status).toBe('succeeded');
    expect([...new Set(stack.callsOf(runId).map(({ record }) => record.id))]).toEqual(held);
  });
});
