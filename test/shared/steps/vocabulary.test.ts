import { setTimeout as sleep } from 'node:timers/promises';
import { pipeline, Rejection } from 'millrace';
import { runStage } from 'millrace/testing';
import { describe, expect, it, onTestFinished, vi } from 'vitest';
import { BatchSize } from '../../../shared/steps/running/batch-size.ts';
import { seededRandom } from '../../../infra/local/faults/chaos.ts';
import { range } from '../../support/results.ts';

function stageOf(chain) {
  const one = pipeline('one', (p) => p.read().stage('only', chain).write('out', 'jsonl'));
  return (records) => runStage(one, 'only', records);
}

describe('a step that takes a batch', () => {
  it('fails single records, and retries only those', async () => {
    const calls = [];
    const answer = (each) =>
      each === 2 ? new Rejection('Odd one out.') : each === 4 && calls.length === 1 ? new Error('Busy.') : -each;
    const run = stageOf((all) =>
      all.mapBatch((batch) => calls.push(batch) && batch.map(answer), { retry: { attempts: 2 } }),
    );
    expect(await run(range(5))).toMatchObject({ passed: [-1, -3, -4, -5], rejected: [{ record: 2 }], failed: [] });
    expect(calls).toEqual([range(5), [4]]);
  });

  it('halves a batch that throws until the record at fault is alone', async () => {
    let calls = 0;
    const take = (batch) => (++calls && batch.includes(41) ? Promise.reject(new Error('Bad request.')) : undefined);
    const { passed, failed } = await stageOf((all) => all.tapBatch(take, { size: 64 }))(range(64));
    expect([passed.length, calls]).toEqual([63, 13]);
    expect(failed).toMatchObject([{ record: 41, reason: 'Step "tapBatch-1": Bad request.' }]);
  });

  it('fails a batch whose answers cannot be matched to its records', async () => {
    const { failed } = await stageOf((all) => all.mapBatch((batch) => batch.slice(1)))(range(3));
    expect(failed.map(({ reason }) => reason)).toEqual(
      Array(3).fill(expect.stringContaining('for each record, got 2')),
    );
  });

  it('fills batches from the parts of one record, keeps their order, and has only so many calls under way', async () => {
    const seen = { sizes: [], underWay: 0, most: 0 };
    async function take(batch) {
      seen.most = Math.max(seen.most, ++seen.underWay);
      await sleep(5 - seen.sizes.push(batch.length));
      seen.underWay--;
    }
    const { passed } = await stageOf((all) => all.flatMap((parts) => parts).tapBatch(take, { size: 10, atOnce: 2 }))([
      range(35),
    ]);
    expect([passed, seen.sizes, seen.most]).toEqual([range(35), [10, 10, 10, 5], 2]);
  });
});

describe('a batch size that tunes itself', () => {
  /** A call costs a fixed time and one that grows with the square of its size, so the best size is known. */
  const msFor = (size, best) => 50 + size * 0.2 + 50 * (size / best) ** 2;

  function settledOn(sizes, best, random) {
    const tried = range(200).map(() => {
      const size = sizes.next;
      sizes.note(size, size, msFor(size, best) * (0.9 + 0.2 * random()));
      return size;
    });
    return tried.slice(-60).sort((a, b) => a - b)[30];
  }

  it.each(range(5))('finds the best size through noise, and follows when it moves (seed %i)', (seed) => {
    const sizes = new BatchSize({ min: 1, max: 5000 });
    for (const best of [200, 25, 900]) {
      expect(Math.abs(Math.log2(settledOn(sizes, best, seededRandom(seed)) / best))).toBeLessThan(0.6);
    }
  });

  it('stays within its bounds', () => {
    expect([5, 900].map((best) => settledOn(new BatchSize({ min: 20, max: 50 }), best, () => 0.5))).toEqual([20, 50]);
  });

  it('is what a step with bounds uses', async () => {
    let clock = 0;
    const now = vi.spyOn(performance, 'now').mockImplementation(() => clock);
    onTestFinished(() => now.mockRestore());
    const sizes = [];
    function take({ length }) {
      sizes.push(length);
      clock += msFor(length, 40);
    }
    await stageOf((all) => all.tapBatch(take, { size: { min: 2, max: 400 }, atOnce: 1 }))(range(3000));
    // Of the sizes that it tries, 47 does the most records a second.
    expect([sizes[0], sizes.slice(-21, -1).sort((a, b) => a - b)[10]]).toEqual([2, 47]);
  });
});

describe('a lookup with a loader', () => {
  function lookingUp(options) {
    const loads = [];
    const known = (keys) => new Map(keys.filter((key) => key !== 0).map((key) => [key, key * 10]));
    const load = (keys) => loads.push(keys) && sleep(2, known(keys));
    const run = stageOf((all) => all.lookup({ key: ({ key }) => key, load, into: 'value', ...options }));
    return { loads, run: (keys) => run(keys.map((key) => ({ key }))) };
  }

  it('loads keys in batches, once for concurrent misses, and remembers unknown ones too', async () => {
    const { loads, run } = lookingUp({ batchSize: 3, missing: null });
    expect((await run([1, 2, 1, 2, 0, 3, 1])).passed.map(({ value }) => value)).toEqual([10, 20, 10, 20, null, 30, 10]);
    await run([0, 3]);
    expect(loads).toEqual([
      [1, 2],
      [0, 3],
    ]);
  });

  it('forgets the least recently used key, and an old one', async () => {
    const small = lookingUp({ cache: { size: 2 } });
    for (const key of [1, 2, 1, 3, 1, 2]) await small.run([key]);
    expect(small.loads.flat()).toEqual([1, 2, 3, 2]);

    const brief = lookingUp({ cache: { ttl: '5ms' } });
    await brief
      .run([1])
      .then(() => sleep(20))
      .then(() => brief.run([1]));
    expect(brief.loads).toEqual([[1], [1]]);
  });

  it.each([
    ['reject', 'rejected'],
    ['filter', 'filtered'],
    ['fail', 'failed'],
  ])('with onMissing %s', async (onMissing, fate) => {
    expect(await lookingUp({ onMissing }).run([0, 1])).toMatchObject({
      passed: [{ value: 10 }],
      [fate]: [{ line: 1 }],
    });
  });
});

it('takes a record through one arm of a conditional step, however they nest', async () => {
  const mark = (letter) => (some) => some.map((each) => each + letter);
  const inner = (some) =>
    some.when((each) => each.startsWith('1'), mark('a'), mark('b')).flatMap((each) => [each, each]);
  const run = stageOf((all) =>
    all
      .when((each) => each < '3', inner, mark('c'))
      .when(async (each) => each === '3c', mark('d'))
      .map((each) => `${each}.`),
  );
  expect((await run('1234'.split(''))).passed).toEqual(['1a.', '1a.', '2b.', '2b.', '3cd.', '4c.']);
});

describe('race', () => {
  it('takes the first answer, passes over an error, and calls the others off', async () => {
    const signals = [];
    const never = (_, { signal }) => new Promise(() => signals.push(signal));
    const run = stageOf((all) =>
      all.race([never, () => Promise.reject(new Error('Down.')), (each) => sleep(1, -each)]),
    );
    expect([(await run([1])).passed, signals.map(({ aborted }) => aborted)]).toEqual([[-1], [true]]);
  });

  it('runs a clean-up hook that a loser adds after the record has gone on', async () => {
    let loser;
    await stageOf((all) => all.race([(_, context) => new Promise(() => (loser = context)), () => 1]))([1]);
    const hook = vi.fn();
    loser.cleanUp(hook);
    await vi.waitFor(() => expect(hook).toHaveBeenCalledOnce());
  });

  it('fails with every reason when nobody answers', async () => {
    const { failed } = await stageOf((all) =>
      all.race(['A', 'B'].map((name) => () => Promise.reject(new Error(name)))),
    )([1]);
    expect(failed).toMatchObject([{ reason: 'Step "race-1": Nobody answered: A; B' }]);
  });
});
