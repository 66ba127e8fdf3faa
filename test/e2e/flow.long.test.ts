import { afterAll, afterEach, describe, expect, it } from 'vitest';
import { all, range } from '../support/results.ts';
import { eventually, usePipeline } from '../support/use-pipeline.ts';

// This runs after the stack has closed.
afterAll(() => {
  const pidsOf = (event) => stack.outside.calls.flatMap((call) => call[event] ?? []).sort((a, b) => a - b);
  expect(pidsOf('cleanUp')).toEqual(pidsOf('setUp'));
});
const stack = usePipeline('test/e2e/pipelines/flow.ts');
afterEach(() => (stack.outside.answer = () => ({})));

const rows = (to, count, extra = () => ({})) => range(count).map((id) => ({ id, to, ...extra(id) }));
const seenBy = (runId, what) =>
  stack
    .callsOf(runId)
    .flatMap((call) => (call.what === what ? call.id : []))
    .sort((a, b) => a - b);
const doneIn = async (runId, stage) => (await stack.client.status(runId)).stages[stage].in;

describe('parallel', () => {
  const whole = (id) => ({ id, to: 'parallel', left: `left ${id}`, right: `right ${id}` });

  it("recombines each record's answers, and counts once a record that a branch turns down or dies on", async () => {
    const acts = {
      'left 2': { act: 'reject' },
      'right 2': { error: 'Down.' },
      'right 7': { error: 'Down.' },
      'left 11': { act: 'exit' },
    };
    stack.outside.answer = ({ what, id }) => acts[`${what} ${id}`];
    const first = await stack.run(rows('parallel', 11, (id) => (id === 4 ? { drop: 'right' } : {})));
    expect(first.joined).toEqual([1, 3, 5, 6, 8, 9, 10].map(whole));
    expect([...first.rejected, ...first.failed]).toMatchObject([
      { line: 2, stage: 'both', reason: 'Branch "left": Not this one.' },
      { line: 7, stage: 'both', reason: 'Branch "right": Step "tap-1": Down.' },
      { line: 11, stage: 'both', reason: 'Branch "left": It ended the process (exit code 3).' },
    ]);
    const traces = await Promise.all([1, 2, 4, 7].map((line) => stack.client.trace(first.runId, line)));
    expect(traces.map(({ outcome }) => outcome)).toEqual(['delivered', 'rejected', 'filtered', 'failed']);
    expect(first.report.filteredBy).toEqual({ 'right dropped it': 1 });

    stack.outside.answer = () => ({});
    const before = seenBy(first.runId, 'right');
    const second = await stack.redrive(first.runId);
    expect(second.joined).toEqual([1, 3, 5, 6, 7, 8, 9, 10, 11].map(whole));
    expect(seenBy(first.runId, 'right')).toEqual([...before, 7, 11].sort((a, b) => a - b));
  });

  it('runs its branches at the same time', async () => {
    const waiting = [];
    stack.outside.answer = () =>
      new Promise((resolve) => waiting.push(resolve) >= 2 && waiting.forEach((each) => each({})));
    expect((await stack.run(rows('parallel', 1))).joined).toEqual([whole(1)]);
  });
});

it('takes each record through the stages of its plan, and invokes no other', async () => {
  const invoked = new Set();
  const stop = stack.intercept(({ caller, stage }) => {
    if (caller === 'trigger') invoked.add(stage);
  });
  const needs = [['dry'], [], ['dry'], ['iron']];
  const { planned, failed } = await stack.run(rows('plan', 4, (id) => ({ needs: needs[id - 1] })));
  stop();
  expect(planned.map(({ id, wash, dry }) => [id, wash, dry])).toEqual([
    [1, undefined, true],
    [2, undefined, undefined],
    [3, undefined, true],
  ]);
  expect([invoked.has('dry'), invoked.has('wash')]).toEqual([true, false]);
  expect(failed).toMatchObject([{ line: 4, reason: expect.stringContaining('The plan names "iron"') }]);
  expect((await stack.run(rows('plan', 1, () => ({ needs: ['dry', 'wash'] })))).planned).toMatchObject([
    { wash: true, dry: true },
  ]);
});

describe('a sub-pipeline', () => {
  it('gets its parameters, its run context, and a resource that each instance sets up once', async () => {
    const { labels, report } = await stack.run(rows('label', 30), { metadata: { Tenant: 'north' } });
    expect(labels.map(({ label }) => label)).toEqual(range(30).map((id) => `north ${id}kg!`));
    expect(report.stages['metric-label'].out).toBe(30);
    const setUp = stack.outside.calls.flatMap((call) => call.setUp ?? []);
    expect(setUp.toSorted((a, b) => a - b)).toEqual(
      [...new Set(labels.map(({ session }) => session))].sort((a, b) => a - b),
    );
  });

  it('fails a run whose context cannot be derived', async () => {
    const { report } = await stack.run(rows('label', 1), { metadata: { anonymous: 'yes' } });
    expect(report).toMatchObject({
      status: 'failed',
      failed: 1,
      error: expect.stringContaining('Run context "tenant"'),
    });
  });
});

it('asks over the queues with the whole request, and resumes only with a reply that fits', async () => {
  const { requests, answers, receipts } = stack.client.deployment.approvalQueues;
  const text = 'é'.repeat(40_000);
  const runId = await stack.start(rows('ask', 2, (id) => ({ text: id === 1 ? text : 'short' })));
  await eventually(async () => expect(await stack.messagesOn(requests)).toHaveLength(2));
  const [long, short] = (await stack.messagesOn(requests)).sort((a, b) => a.line - b.line);
  expect(long).toMatchObject({ record: { text }, wantsReply: true });

  expect(await stack.client.decide(short.id, 'approve')).toMatchObject({ result: 'invalid' });
  const answer = (reply) =>
    stack.client.services.queues.sendTo(answers, [{ body: JSON.stringify({ approvalId: long.id, reply }) }]);
  await answer({ at: 'soon' });
  await eventually(async () =>
    expect(await stack.messagesOn(receipts)).toMatchObject([
      { result: 'invalid', problem: expect.stringContaining('at is "soon"') },
    ]),
  );
  expect(await all(stack.client.approvals(runId))).toHaveLength(2);

  await answer({ at: '2026-12-22' });
  await stack.client.decide(short.id, 'approve', { reply: { at: 7 } });
  const { scheduled, failed } = await stack.results(runId);
  expect(scheduled).toMatchObject([{ id: 1, reply: { at: 2 } }]);
  expect(failed).toMatchObject([{ line: 2, reason: expect.stringContaining('The reply does not fit') }]);
});

it('lets an urgent run overtake a backlog', async () => {
  await stack.client.pause(['slow']);
  const backlog = await stack.start(rows('slow', 40));
  await eventually(async () => expect(await doneIn(backlog, 'read')).toBe(40));
  const urgent = await stack.start(rows('slow', 10), { metadata: { priority: 'high' } });
  await eventually(async () => expect(await doneIn(urgent, 'read')).toBe(10));
  await stack.cloud.idle();
  await stack.client.resume(['slow']);

  await Promise.all([stack.results(backlog), stack.results(urgent)]);
  const order = stack.outside.calls.filter(({ what }) => what === 'slow').map(({ runId }) => runId);
  // Once the urgent parcels are taken, a free instance may start on the backlog.
  expect(order.slice(0, 20).filter((runId) => runId === urgent)).toHaveLength(10);
  expect(seenBy(backlog, 'slow')).toEqual(range(40));
});

it.each(['newest', 'oldest'])(
  'drops the %s parcels of a stage that is full, and counts them as filtered',
  async (stage) => {
    await stack.client.pause([stage]);
    await stack.client.tune({ concurrency: { read: 2 } });
    const runId = await stack.start(rows(stage, 40));
    await eventually(async () => expect(await doneIn(runId, 'read')).toBe(40));
    await stack.cloud.idle();
    // The newest parcels keep their slots until the others have been looked at.
    const released = eventually(async () => expect(await doneIn(runId, stage)).toBe(30));
    stack.outside.answer = () => released.then(() => ({}));
    await stack.client.resume([stage]);

    const { report } = await stack.results(runId);
    const seen = seenBy(runId, stage);
    expect(report.filteredBy).toEqual({ [`dropped because "${stage}" was full`]: 30 });
    if (stage === 'oldest') expect(seen).toEqual(range(10, 31));
    else expect(seen.filter((id) => id <= 25)).toHaveLength(10);
  },
);
