import { describe, expect, it } from 'vitest';
import { eventually } from '../support/use-pipeline.ts';
import { placeOf, published } from './arrivals.ts';
import { expectOnce, fileOf, latch } from './lossy-deliveries.ts';
import { stagedIn } from './pipelines/staging.ts';

const writesToEnding = (attribute) => (call) =>
  call.operation === 'UpdateItem' &&
  call.json.includes('ending#') &&
  Object.values(call.input.ExpressionAttributeNames).includes(attribute);
const publishes = ({ operation }) => operation === 'PutItem';
const renewsLease = (call) => writesToEnding('holders')(call) && call.json.includes('contains(');

/** The moments of a finisher's work, in order, with how a run ends that is cancelled just then. */
const MOMENTS = [
  ['before the verdict', writesToEnding('verdict'), 'kill-before', 'cancelled'],
  ['after the verdict', writesToEnding('verdict'), 'kill-after', 'succeeded'],
  ['during the commit', publishes, 'kill-before', 'succeeded'],
  ['as the commit takes effect', publishes, 'kill-after', 'succeeded'],
  ['before the report', writesToEnding('report'), 'kill-before', 'succeeded'],
];

/** What a destination with `prepare`, `commit` and `abort` is promised. */
export function transactions(stack) {
  const answers = new Set();

  /** Begins a run. `answer` sees its calls to the destinations, and `fault` the calls of the functions that end it. */
  async function begin(records, { to = 'staged', answer, fault, ...how } = {}) {
    const starting = stack.start(records, { to: `to-${to}`, ...how });
    answers.add(async (call) => (call.runId === (await starting) ? answer?.(call) : undefined));
    stack.outside.answer = async (call) => (await Promise.all([...answers].map((each) => each(call)))).find(Boolean);
    stack.intercept(async (call) => {
      if (!fault || !['finish', 'dead-letter'].includes(call.stage)) return undefined;
      return call.json.includes(await starting) ? fault(call, await starting) : undefined;
    });
    return starting;
  }

  const run = async (records, how) => stack.results(await begin(records, how));
  const visible = (runId, stage = 'staged') => published(stack, stage)({ runId });
  const staged = (runId, stage = 'staged') =>
    stagedIn({ ...placeOf(stack, stage), transactionId: `${runId}/${stage}/1` });
  const callsTo = (runId, stage = 'staged') => stack.callsOf(runId).filter(({ to }) => to === stage);

  /** The commits and aborts of a run, without repeats. */
  function endings(runId, stage) {
    const calls = callsTo(runId, stage).filter(({ call }) => call === 'commit' || call === 'abort');
    return [...new Set(calls.map(({ call, revision }) => `${call} ${revision}`))];
  }

  /** Resolves once the ledger knows of the cancel. */
  async function cancel(runId) {
    const reporting = stack.client.cancel(runId);
    await eventually(async () => expect((await stack.client.services.runs.find(runId)).stop).toBeDefined());
    return { reporting };
  }

  describe.concurrent('that succeeds', () => {
    it('is prepared first, shows nothing until its commit, and commits when all is staged', async () => {
      const { records } = fileOf(12);
      let before;
      async function answer({ call, runId }) {
        if (call === 'commit') before ??= [(await visible(runId)).length, (await staged(runId)).length];
      }
      const { runId, report } = await run(records, { answer });
      expect([report.status, report.warnings, before]).toEqual(['succeeded', [], [0, 12]]);
      expect([...new Set(callsTo(runId).map(({ call }) => call))]).toEqual(['prepare', 'deliver', 'commit']);
      expectOnce(await visible(runId), records);
    });

    it("has the stage's resources, run context and variables in each function", async () => {
      const { runId } = await run(fileOf(1).records, { metadata: { sender: 'contoso' } });
      const seen = callsTo(runId).map(({ call, inFunction, sender, tenant }) => [call, [inFunction, sender, tenant]]);
      expect(Object.fromEntries(seen)).toEqual({
        prepare: ['staged', 'contoso', 'north'],
        deliver: ['staged', 'contoso', 'north'],
        commit: ['finish', 'contoso', 'north'],
      });
    });

    it('commits the others when one item is rejected', async () => {
      const { records } = fileOf(7);
      const { runId, report, rejected } = await run(records, { answer: () => ({ refuse: 4 }) });
      expect(rejected).toMatchObject([{ line: 4, stage: 'staged', reason: 'There is no account 4.' }]);
      expect([report.status, callsTo(runId).at(-1).records]).toEqual(['succeeded', 6]);
      expectOnce(await visible(runId), records.toSpliced(3, 1));
    });

    it('prepares and commits an empty file', async () => {
      const { runId, report } = await run([]);
      expect([report.status, endings(runId)]).toEqual(['succeeded', ['commit 1']]);
      expect(callsTo(runId)[0].call).toBe('prepare');
      expect(callsTo(runId).at(-1).records).toBe(0);
    });

    it.for(['prepare', 'commit'])('tries %s again when it throws', async (which) => {
      const { records } = fileOf(3);
      let calls = 0;
      const answer = ({ call }) => call === which && ++calls <= 2 && { error: 'Not now.' };
      const { runId, report } = await run(records, { answer });
      expect([report.status, endings(runId)]).toEqual(['succeeded', ['commit 1']]);
      expectOnce(await visible(runId), records);
    });
  });

  describe.concurrent('that does not succeed', () => {
    async function expectRedriven(runId, records, stage = 'staged') {
      expect(await visible(runId, stage)).toEqual([]);
      expect((await stack.redrive(runId)).report).toMatchObject({ status: 'succeeded', revision: 2 });
      expect(endings(runId, stage).slice(-2)).toEqual(['abort 1', 'commit 2']);
      expectOnce(await visible(runId, stage), records);

      const deliveries = callsTo(runId, stage).filter(({ call }) => call === 'deliver');
      const keyed = deliveries.flatMap(({ ids, idempotencyKeys }) =>
        ids.map((id, index) => ({ record: records[id - 1], key: idempotencyKeys[index] })),
      );
      expectOnce(keyed, records);
    }

    it('is aborted when a record fails before it, and a redrive commits all under the same keys', async () => {
      const { records } = fileOf(12);
      let isDown = true;
      const answer = ({ call, id }) => isDown && call === 'check' && id === 2 && { error: 'It is down.' };
      const { runId, report } = await run(records, { to: 'pair', answer });
      isDown = false;
      expect(report).toMatchObject({ status: 'partial', stages: { first: { out: 11 } } });
      expect([endings(runId, 'first'), await staged(runId, 'first')]).toEqual([['abort 1'], []]);
      await expectRedriven(runId, records, 'first');
      expectOnce(await visible(runId, 'second'), records);
    });

    it('is aborted when every item is rejected', async () => {
      const { runId, report } = await run(fileOf(1).records, { answer: () => ({ refuse: 1 }) });
      expect([report.status, endings(runId)]).toEqual(['failed', ['abort 1']]);
    });

    it.for(['prepare', 'deliver'])('is aborted when it is cancelled during %s', async (which) => {
      const { records } = fileOf(12);
      const [reached, cancelled] = [latch(), latch()];
      function answer({ call }) {
        if (call !== which) return undefined;
        reached.open();
        return cancelled.opened;
      }
      const runId = await begin(records, { answer });
      await reached.opened;
      const { status } = await stack.client.cancel(runId);
      cancelled.open();
      expect([status, endings(runId)]).toEqual(['cancelled', ['abort 1']]);
      await expectRedriven(runId, records);
    });

    it.for(['prepare', 'commit'])('fails with the reason when %s keeps throwing', async (which) => {
      const { records } = fileOf(7);
      const answer = ({ call, revision }) => call === which && revision === 1 && { error: 'The disk is full.' };
      const runId = await begin(records, { answer });
      const report = await stack.client.wait(runId);
      expect(report.status).toBe('failed');
      expect(report.error).toContain(`Stage "staged" could not ${which}: The disk is full.`);
      await expectRedriven(runId, records);
    });

    it('ends all the same when abort keeps throwing, and its redrive commits each record once', async () => {
      const { records } = fileOf(7);
      const answer = ({ call, revision }) => ['commit', 'abort'].includes(call) && revision === 1 && { error: 'No.' };
      const { runId } = await run(records, { answer });
      expect(await staged(runId)).toHaveLength(7);
      await eventually(() => expect(stack.logs.some(({ line }) => line.includes('could not abort: No.'))).toBe(true));
      await expectRedriven(runId, records);
    });

    it('is not aborted again once it has ended, when its redrive may be under way', async () => {
      let aborts;
      function fault(call, runId) {
        if (aborts !== undefined || call.operation !== 'Publish') return undefined;
        aborts = callsTo(runId).length;
        return 'kill-before';
      }
      const { runId } = await run(fileOf(1).records, { answer: () => ({ refuse: 1 }), fault });
      await eventually(async () => expect(await stack.announcementsOf(runId)).not.toEqual([]));
      expect(callsTo(runId)).toHaveLength(aborts);
    });

    it('keeps and names the first of two when the second cannot commit, and redrives only the second', async () => {
      const { records } = fileOf(7);
      const answer = ({ call, to, revision }) =>
        call === 'commit' && to === 'second' && revision < 3 && { error: 'No.' };
      const first = await run(records, { to: 'pair', answer });
      const { runId } = first;
      for (const { report } of [first, await stack.redrive(runId)]) {
        expect(report).toMatchObject({
          status: 'failed',
          error: expect.stringContaining('Stage "second" could not commit: No.'),
          warnings: ['Stage "first" has committed, and a redrive leaves it as it is.'],
        });
      }
      expect(await visible(runId, 'second')).toEqual([]);

      const { report } = await stack.redrive(runId);
      expect(report).toMatchObject({
        status: 'succeeded',
        warnings: [],
        stages: { first: { out: 7 }, second: { out: 7 } },
      });
      expect(callsTo(runId, 'first').filter(({ call, revision }) => call === 'abort' || revision > 1)).toEqual([]);
      for (const stage of ['first', 'second']) expectOnce(await visible(runId, stage), records);
    });
  });

  describe.concurrent('whose finisher', () => {
    async function expectTruth({ runId, report }, status, records) {
      const commits = status === 'succeeded';
      expect([report.status, endings(runId)]).toEqual([status, [commits ? 'commit 1' : 'abort 1']]);
      expectOnce(await visible(runId), commits ? records : []);
    }

    it.for(MOMENTS)('is killed %s commits', async ([, isNow, kill]) => {
      const { records } = fileOf(3);
      let met = 0;
      const results = await run(records, { fault: (call) => (isNow(call) && ++met === 1 ? kill : undefined) });
      expect(met).toBeGreaterThan(0);
      await expectTruth(results, 'succeeded', records);
    });

    it.for(MOMENTS)('is killed %s, as a cancel arrives, reports what it did', async ([, isNow, kill, status]) => {
      const { records } = fileOf(3);
      let cancelling: ReturnType<typeof cancel> | undefined;
      async function fault(call, runId) {
        if (!isNow(call)) return undefined;
        const isFirst = cancelling === undefined;
        await (cancelling ??= cancel(runId));
        return isFirst ? kill : undefined;
      }
      await expectTruth(await run(records, { fault }), status, records);
      expect((await (await cancelling).reporting).status).toBe(status);
    });

    it('is only slow does not commit what another has aborted', async () => {
      const { records } = fileOf(3);
      const [done, slow] = [latch(), { verdicts: 0, isBack: false }];
      async function fault(call, runId) {
        if (renewsLease(call)) return 'deny';
        if (writesToEnding('report')(call) && slow.isBack) done.open();
        if (!writesToEnding('verdict')(call) || ++slow.verdicts > 1) return undefined;
        await stack.client.cancel(runId);
        slow.isBack = true;
        return undefined;
      }
      const results = await run(records, { fault });
      await done.opened;
      await expectTruth(results, 'cancelled', records);
    });

    it('becomes a dead letter after the commit still reports it', async () => {
      const { records } = fileOf(3);
      let hasPublished = false;
      function fault(call) {
        if (call.stage !== 'finish') return undefined;
        if (call.caller === 'trigger') return hasPublished ? 'throttle' : undefined;
        hasPublished ||= publishes(call);
        return hasPublished ? 'kill-after' : undefined;
      }
      const results = await run(records, { fault });
      await expectTruth(results, 'succeeded', records);
      expect(callsTo(results.runId).at(-1)).toMatchObject({ call: 'commit', inFunction: 'dead-letter' });
      expect(results.report.files).toContain('failed.jsonl');
    });

    it('dies in every commit fails the run, without denying the commit, and a redrive doubles nothing', async () => {
      const { records } = fileOf(3);
      let hasPublished = false;
      let isDeadly = true;
      function fault(call) {
        hasPublished ||= publishes(call);
        return isDeadly && hasPublished && call.json.includes('published') ? 'kill-after' : undefined;
      }
      const { runId, report } = await run(records, { fault });
      isDeadly = false;
      expect(report.status).toBe('failed');
      expect(report.error).toMatch(/could not commit: The function died .* may have taken effect/);

      expect((await stack.redrive(runId)).report.status).toBe('succeeded');
      expectOnce(await visible(runId), records);
    });
  });

  it('that leaves an action out of its needs is refused it, with a warning', async () => {
    expect(stack.warnings).toEqual([]);
    const { report } = await run(fileOf(1).records, { to: 'ungranted' });
    expect(report.error).toMatch(/"ungranted" could not commit: .* not authorized to perform dynamodb:PutItem/);
    expect(stack.warnings.splice(0)).toEqual([expect.stringMatching(/finish.* may not call dynamodb:PutItem/)]);
  });
}
