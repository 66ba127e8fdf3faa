import { afterEach, describe, expect, it } from 'vitest';
import { all, range, unbalanced } from '../support/results.ts';
import { usePipeline } from '../support/use-pipeline.ts';

const stack = usePipeline('test/e2e/pipelines/second-tries.ts', { maxInstances: 2, timeScale: 0.2 });
afterEach(() => failing());

const rows = (to, count) => range(count).map((id) => ({ id, to }));
const callsTo = (what, runId) => stack.callsOf(runId).filter((call) => call.what === what);
const arrived = (what, runId) => [...new Set(callsTo(what, runId).map(({ id }) => id))];

function failing(what?: string, ...ids: number[]) {
  stack.outside.answer = (call) => (call.what === what && ids.includes(call.id) ? { error: 'Down.' } : {});
}

/** The report once the run has ended or waits, and what it asks. */
async function atRest(runId) {
  const report = await stack.client.wait(runId, { orWaiting: true });
  expect(unbalanced(report)).toEqual([]);
  return { runId, report, asked: (await all(stack.client.approvals(runId))).sort((a, b) => a.line - b.line) };
}

async function redriven(runId) {
  failing();
  await stack.client.redrive(runId);
  return atRest(runId);
}

async function approving({ runId, asked }) {
  for (const { id } of asked) await stack.client.decide(id, 'approve');
  return stack.client.wait(runId);
}

describe('a run that is past its tolerance', () => {
  it('reads its file, and pays and asks only once a redrive has brought it back', async () => {
    failing('check', 2, 9);
    const records = range(12).map((id) => ({ id, to: id === 11 ? 'sign' : id === 12 ? 'trickle' : 'pay' }));
    const { runId, report, asked } = await atRest(await stack.start(records));
    expect([report.status, report.read, asked]).toEqual(['failed', 12, []]);
    expect([callsTo('pay', runId), callsTo('collect', runId)]).toEqual([[], []]);

    const again = await redriven(runId);
    expect([again.asked.length, await approving(again)]).toMatchObject([1, { status: 'succeeded', failed: 0 }]);
    expect([arrived('pay', runId), callsTo('collect', runId).length]).toEqual([range(10), 1]);
  });

  it('goes on with a sink whose own failures put it there', async () => {
    failing('pay', 2);
    const { runId, report } = await atRest(await stack.start(rows('pay', 4)));
    expect([report.status, (await redriven(runId)).report.status]).toEqual(['failed', 'succeeded']);
    expect(arrived('pay', runId)).toEqual(range(4));
  });

  it('does not go on with a sink when its rejected rows are too many', async () => {
    failing('pay', 3);
    const { runId } = await atRest(await stack.start(rows('pay', 4).map((row) => ({ ...row, refused: row.id < 3 }))));
    await expect(stack.client.redrive(runId)).rejects.toThrow(/2 of 4 records .* "pay" cannot go on/);
  });
});

it('keeps the order of a sink that waits for a record which failed before it', async () => {
  failing('check', 2);
  const { runId, report } = await atRest(await stack.start(rows('book', 5)));
  expect([report.status, arrived('book', runId)]).toEqual(['partial', []]);
  expect([(await redriven(runId)).report.status, arrived('book', runId)]).toEqual(['succeeded', range(5)]);
});

it('keeps the keys and the approvals of what a generator yields again in another place', async () => {
  failing('check', 3);
  const first = await atRest(await stack.start(rows('sort', 4)));
  expect((await approving(first)).status).toBe('partial');

  const again = await redriven(first.runId);
  expect([again.asked.map(({ line }) => line), (await approving(again)).status]).toEqual([[3], 'succeeded']);
  expect(new Set(callsTo('post', first.runId).map(({ key }) => key)).size).toBe(4);
});

describe('a decision that was accepted', () => {
  it('stands through cancels that come before the stage has heard of it', async () => {
    const { runId, asked } = await atRest(await stack.start(rows('review', 5)));
    const { approvals } = stack.client.services;
    // The ledger alone is written, as it is just before the stage is woken.
    const decide = ({ id }, outcome) => approvals.decide(id, { outcome, by: 'finance', comment: null, at: '' });
    await Promise.all([decide(asked[0], 'approved'), decide(asked[1], 'rejected'), decide(asked[3], 'approved')]);
    expect(await stack.client.cancel(runId)).toMatchObject({ status: 'cancelled', failed: 5 });

    const second = await redriven(runId);
    expect(second.asked.map(({ line }) => line)).toEqual([3, 5]);
    await decide(second.asked[0], 'approved');
    await stack.client.cancel(runId);

    const third = await redriven(runId);
    expect(third.asked.map(({ line }) => line)).toEqual([5]);
    await approving(third);
    const { out, rejected } = await stack.results(runId);
    expect([out.map(({ id }) => id), rejected]).toMatchObject([[1, 3, 4, 5], [{ reason: 'Refused by finance.' }]]);
  });

  it('does not cover a run that has gained records, though its summary is the same', async () => {
    failing('check', 2);
    const first = await atRest(await stack.start(rows('sign', 3)));
    await approving(first);
    const again = await redriven(first.runId);
    expect([again.asked.length, (await approving(again)).status]).toEqual([1, 'succeeded']);
  });

  it('is asked for again when its reply does not fit', async () => {
    const { runId, asked } = await atRest(await stack.start(rows('ask', 1)));
    await stack.client.decide(asked[0].id, 'approve', { reply: {} });
    expect((await stack.client.wait(runId)).status).toBe('partial');
    expect((await redriven(runId)).asked).toHaveLength(1);
  });
});
