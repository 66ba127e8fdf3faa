import { setImmediate as nextTurn } from 'node:timers/promises';
import { describe, expect, it, onTestFinished, vi } from 'vitest';
import { z } from 'zod';
import { pipeline, Rejection, RetryAfter } from '../../../shared/index.ts';
import { Deferral } from '../../../shared/steps/running/attempt.ts';
import { runSteps } from '../../../shared/steps/running/run-steps.ts';
import { Task } from '../../../shared/steps/running/task.ts';
import { withPolicy } from '../../../shared/steps/running/with-policy.ts';
import { range } from '../../support/results.ts';

const logger = { debug() {}, info() {}, warn() {}, error() {} };

/** Gives each record's setback, or else its endings: the value of one that passed, and the reason of any other. */
async function fates(values, chain, { inFlight = 10, ...surroundings } = {}) {
  const defined = pipeline('test', (p) => p.read().stage('work', chain).discard('seen'));
  const steps = defined.stage('work').steps.map((step) => ({ name: step.name, run: withPolicy(step) }));
  const entries = values.map((value, row) => ({ value, row, line: row + 1, path: '' }));
  const later = Date.now() + 60_000;
  const usual = {
    logger,
    run: { revision: 1 },
    measured: new Map(),
    scope: { stage: 'price', root: '' },
    lastStart: later,
    deadline: later,
  };

  const { signal } = new AbortController();
  const tasks = await runSteps(entries, steps, inFlight, { ...usual, signal, ...surroundings });
  const shown = ({ kind, value, reason }) => (kind === 'passed' ? value : `${kind}: ${reason}`);
  return tasks.map(({ setback, endings }) => setback ?? endings.map(shown));
}

const parts = (count) => range(count);

function raise(error) {
  throw error;
}

describe.each([
  ['sync', (step) => step],
  ['async', (step) => (record) => nextTurn().then(() => step(record))],
])('%s steps', (_, as) => {
  it('take each part of a flatMap through the steps after it, in order', async () => {
    const chain = (steps) =>
      steps
        .flatMap(as(parts))
        .filter(
          as((part) => part !== 2),
          'two',
        )
        .tap(as(() => 'ignored'))
        .map(as((part) => part * 10));
    expect(await fates([3, 0], chain)).toEqual([[10, 'filtered: two', 30], ['filtered: flatMap gave no records']]);
  });

  it('fail or reject only the record that they throw for', async () => {
    const errors = { 2: new Error('It broke.'), 3: new Rejection('Bad data.'), 4: { code: 7 } };
    const chain = (steps) => steps.map(as((id) => (errors[id] ? raise(errors[id]) : id)));
    expect(await fates(range(5), chain)).toMatchObject([
      [1],
      { kind: 'failed', reason: 'Step "map-1": It broke.' },
      ['rejected: Bad data.'],
      { kind: 'failed', reason: 'Step "map-1": { code: 7 }' },
      [5],
    ]);
  });

  it('fail a record as a whole when one of its parts fails', async () => {
    const chain = (steps) => steps.flatMap(as(parts)).map(as((part) => (part === 2 ? raise('No.') : part)));
    expect(await fates([1, 3], chain)).toMatchObject([[1], { kind: 'failed' }]);
  });
});

it('rejects what does not fit a schema, and passes on what the schema makes of the rest', async () => {
  const chain = (steps) => steps.validate(z.object({ sku: z.string().trim() }));
  const rejection = expect.stringMatching(/^rejected: sku/);
  expect(await fates([{ sku: ' a ' }, { sku: 1 }], chain)).toEqual([[{ sku: 'a' }], [rejection]]);
});

it.each([
  ['a map', new Map([['FR', 0]])],
  ['an object', { FR: 0 }],
  ['a function', async (country) => (country === 'FR' ? 0 : undefined)],
])('looks up in %s, and rejects an unknown key unless there is a value for it', async (_, from) => {
  const records = [{ country: 'FR' }, { country: 'constructor' }];
  const lookUp = (more) =>
    fates(records, (steps) => steps.lookup({ key: (it) => it.country, from, into: 'zone', ...more }));
  expect(await lookUp({})).toEqual([[{ country: 'FR', zone: 0 }], ['rejected: There is no zone for "constructor".']]);
  expect(await lookUp({ missing: null })).toMatchObject([[{ zone: 0 }], [{ zone: null }]]);
});

it('works on as many records at once as inFlight says', async () => {
  let open = 0;
  const chain = (steps) => steps.map(() => nextTurn(++open).finally(() => open--));
  expect(Math.max(...(await fates(range(20), chain, { inFlight: 3 })).flat())).toBe(3);
});

it('gives each record, part and step an idempotency key of its own, which a retry keeps', async () => {
  const keys = [[], []];
  function note(_, { attempt, idempotencyKey }) {
    keys[attempt - 1].push(idempotencyKey);
    if (attempt === 1) throw new Error('Once more.');
  }
  const policy = { retry: { attempts: 2, delay: '0ms' } };
  const chain = (steps) =>
    steps
      .flatMap((record) => [record, record])
      .tap(note, policy)
      .tap(note, policy);
  for (const scope of ['a', 'b'].map((root) => ({ stage: 'price', root })))
    await fates(['same', 'same'], chain, { scope });
  expect(new Set(keys[0]).size).toBe(16);
  expect(new Set(keys[1])).toEqual(new Set(keys[0]));
});

it('starts one record even when time is short, and leaves the others unfinished', async () => {
  const unfinished = { kind: 'unfinished' };
  expect(await fates(range(3), (steps) => steps.map(String), { lastStart: 0 })).toEqual([
    ['1'],
    unfinished,
    unfinished,
  ]);
});

it('leaves a long wait for a retry to the queue', async () => {
  const chain = (steps) => steps.map(raise, { retry: { attempts: 2, delay: '1m' } });
  const jittered = expect.toSatisfy((ms) => ms >= 30_000 && ms <= 60_000);
  expect(await fates([1], chain)).toEqual([{ kind: 'deferred', delayMs: jittered }]);
});

it('leaves a long wait that an error asks for to the queue, and keeps the other records from the step', async () => {
  const call = vi.fn(() => raise(new RetryAfter('30s')));
  const deferred = { kind: 'deferred', delayMs: expect.toSatisfy((ms) => ms > 20_000 && ms <= 30_000) };
  expect(await fates(range(3), (steps) => steps.map(call))).toMatchObject([deferred, deferred, deferred]);
  expect(call).toHaveBeenCalledOnce();
});

it("copies a record's counts once, however many of its parts are retried", () => {
  const entry = { value: 1, row: 0, line: 1, path: '', tries: { earlier: 1 } };
  const task = new Task(entry);
  const seen = new Set(range(100).map((part) => task.note(`part ${part}`) ?? task.tries));
  expect([seen.size, Object.keys(task.tries).length, entry.tries]).toEqual([1, 101, { earlier: 1 }]);
});

describe('records that share something', () => {
  const stepsOf = (chain) =>
    pipeline('test', (p) => p.read().stage('work', chain).discard('seen'))
      .stage('work')
      .steps.map((step) => ({ name: step.name, run: withPolicy(step), batches: 'batching' in step.step }));
  const entriesOf = (values) => values.map((value, row) => ({ value, row, line: row + 1, path: '' }));

  function run(entries, steps, { signal = new AbortController().signal, ms = 60_000 } = {}) {
    const deadline = Date.now() + ms;
    return runSteps(entries, steps, 10, {
      logger,
      run: { revision: 1 },
      scope: { stage: '', root: '' },
      lastStart: deadline,
      deadline,
      signal,
    });
  }

  it('go one at a time once a limit has parked them all halfway, so that some end', async () => {
    let slots = 0;
    const limited = () => nextTurn().then(() => slots-- > 0 || raise(new Deferral(1000)));
    const steps = stepsOf((all) => all.flatMap(parts).tap(limited));
    const ended = (tasks) => tasks.filter(({ setback }) => !setback).length;

    slots = 9;
    const first = await run(entriesOf(Array(10).fill(4)), steps);
    slots = 9;
    const second = await run(
      first.map(({ entry, tries }) => ({ ...entry, tries })),
      steps,
    );
    expect([ended(first), ended(second)]).toEqual([0, 2]);
  });

  it('are not failed as too slow when their parts had to share the slots', async () => {
    vi.useFakeTimers();
    onTestFinished(() => vi.useRealTimers());
    const steps = stepsOf((all) => all.flatMap(parts).tap(() => new Promise((resolve) => setTimeout(resolve, 1000))));
    async function setbacksOf(entries) {
      const running = run(entries, steps, { ms: 30_000 });
      await vi.advanceTimersByTimeAsync(31_000);
      return running;
    }

    const crowded = await setbacksOf(entriesOf(Array(10).fill(200)));
    expect(crowded.map(({ setback }) => setback.kind)).toEqual(Array(10).fill('unfinished'));
    const [alone] = await setbacksOf([{ ...crowded[0].entry, tries: crowded[0].tries }]);
    expect([alone.setback, alone.endings.length]).toEqual([undefined, 200]);
  });

  it('are not failed as too slow when they stood in line for a call', async () => {
    vi.useFakeTimers();
    onTestFinished(() => vi.useRealTimers());
    const slow = (batch) => new Promise((resolve) => setTimeout(resolve, 18_000, batch));
    const steps = stepsOf((all) => all.mapBatch(slow, { size: 1, atOnce: 1 }));

    const running = run(entriesOf([1, 2]), steps, { ms: 30_000 });
    await vi.advanceTimersByTimeAsync(31_000);
    expect((await running).map(({ setback }) => setback)).toEqual([undefined, { kind: 'unfinished' }]);
  });
});
