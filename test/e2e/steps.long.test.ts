import { afterEach, describe, expect, it } from 'vitest';
import { range } from '../support/results.ts';
import { eventually, usePipeline } from '../support/use-pipeline.ts';

describe('steps', () => {
  const stack = usePipeline('test/e2e/pipelines/steps.ts', { timeScale: 0.1 });
  afterEach(() => (stack.outside.answer = () => ({})));

  const rows = (to, count) => range(count).map((id) => ({ id, to }));
  const callsOf = (runId, what) => stack.callsOf(runId).filter((call) => call.what === what);

  it('clean a record, or reject it with the path, the value and the rule', async () => {
    const good = { to: 'check', id: 1, code: ' ab   c ', due: '14 Mar 2026', tags: ['new'] };
    const { worked, rejected } = await stack.run([good, { ...good, due: '2020-01-01', tags: ['new', 'x'] }]);
    expect(worked).toEqual([{ id: 1, code: 'AB C', due: '2026-03-14', tags: ['new'] }]);
    const reason = 'due is "2020-01-01"; too long ago. tags[1] is "x"; too short.';
    expect(rejected).toMatchObject([{ line: 2, stage: 'work', reason }]);
  });

  it('load each key once, in batches, and reject a record whose key is unknown', async () => {
    const { runId, worked, rejected } = await stack.run(rows('look', 20));
    expect(worked.map(({ name }) => name)).toEqual(range(20).flatMap((id) => (id % 7 ? `name ${id % 7}` : [])));
    expect(rejected).toMatchObject([7, 14].map((line) => ({ line, reason: 'There is no name for 0.' })));
    const loads = callsOf(runId, 'load').map(({ keys }) => keys);
    expect(loads.flat().sort((a, b) => a - b)).toEqual(range(7, 0));
    expect(Math.max(...loads.map(({ length }) => length))).toBe(4);
  });

  it('keep the first answer of a race, and call the others off', async () => {
    const { runId, worked } = await stack.run(rows('race', 1));
    expect([worked, callsOf(runId, 'lost').length]).toEqual([['quick'], 1]);
  });

  it('grow their batches within the bounds, and fail single records of one', async () => {
    stack.outside.answer = () => ({ refused: [5] });
    const { runId, failed } = await stack.run(rows('push', 20));
    const batches = callsOf(runId, 'push').map(({ ids }) => ids);
    expect(batches.flat()).toEqual(range(20));
    expect(batches.slice(0, 2).map(({ length }) => length)).toEqual([2, 3]);
    expect(failed).toMatchObject([{ line: 5, reason: expect.stringContaining('Refused.') }]);
  });

  it('try again a resource that hangs or throws as it is set up, and then fail with that reason', async () => {
    const answers = [{ hangs: true }];
    stack.outside.answer = () => answers.shift() ?? { error: 'Down.' };
    const { failed } = await stack.run(rows('stuck', 2));
    expect(failed).toMatchObject(Array(2).fill({ reason: 'Resource "db" could not be set up: Down.' }));
    expect(stack.outside.calls.filter(({ settingUp }) => settingUp)).toHaveLength(4);
  });

  it('deliver a whole run in order, across parcels, and can be traced there', async () => {
    const { runId } = await stack.run(rows('order', 50));
    expect([...new Set(callsOf(runId, 'order').map(({ id }) => id))]).toEqual(range(50));
    expect(await stack.client.trace(runId, 45)).toMatchObject({ outcome: 'delivered' });
  });
});

describe('a stage that blocks when it is full', () => {
  const stack = usePipeline('test/e2e/pipelines/blocking.ts');

  it('holds the reader back, and loses nothing', async () => {
    await stack.client.pause(['narrow']);
    const rows = range(10).map((id) => ({ id }));
    const runId = await stack.start(rows);
    await eventually(async () => expect((await stack.client.status(runId)).read).toBeGreaterThan(0));
    await stack.cloud.idle();
    expect((await stack.client.status(runId)).read).toBe(4);

    await stack.client.resume();
    expect((await stack.results(runId)).records).toEqual(rows);
  });
});
