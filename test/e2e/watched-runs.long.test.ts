import { setTimeout as sleep } from 'node:timers/promises';
import { PolicyStatement } from 'aws-cdk-lib/aws-iam';
import { describe, expect, it, onTestFinished } from 'vitest';
import { readAssembly } from '../../infra/local/template/assembly.ts';
import { Stack } from '../../infra/local/template/stack.ts';
import { parcelKey } from '../../shared/ledger/items/parcels.ts';
import { METRIC_NAMESPACE } from '../../shared/ledger/metrics.ts';
import { valueWritten } from '../support/ledger-calls.ts';
import { all, range, toJsonLines } from '../support/results.ts';
import { eventually, usePipeline } from '../support/use-pipeline.ts';

function letStepsUpload(millrace) {
  for (const lambda of ['work', 'finish'].map((name) => millrace.functionOf(name))) {
    millrace.inputBucket.grantPut(lambda);
    lambda.addToRolePolicy(new PolicyStatement({ actions: ['cloudformation:DescribeStacks'], resources: ['*'] }));
  }
}

// Every message of every test here is delivered twice, and the watcher's 15 minutes are half a second.
const stack = usePipeline('test/e2e/pipelines/watched.ts', {
  deliverTwice: true,
  timeScale: 0.5 / 900,
  leaseMs: 3000,
  extend: letStepsUpload,
});

const rows = (count, extra = {}) => range(count).map((id) => ({ id, ...extra }));
const idsOf = (records) => records.map(({ id }) => id);
const queues = () => stack.client.services.queues;
const intercept = (hook) => onTestFinished(stack.intercept(hook));
const deliveredTo = (stage, call) =>
  call.caller === 'trigger' && call.stage === stage ? call.input.Records.map(({ body }) => JSON.parse(body)) : [];
const valuesOf = (metric) => stack.metrics().flatMap((line) => line[metric] ?? []);

async function pause(stage) {
  const resume = () => stack.client.resume([stage]);
  await stack.client.pause([stage]);
  onTestFinished(resume);
  return resume;
}

async function watchOf(runId) {
  const { runs } = stack.client.services;
  return (await runs.progress({ id: runId, revision: 1 }))?.watch;
}

describe('delivery', () => {
  it('takes 100 parcels through a stage two at a time, and gives each record once and in order', async () => {
    const calls = { open: 0, most: 0 };
    let meet;
    const twoAtOnce = new Promise((resolve) => (meet = resolve));
    stack.outside.answer = async ({ id }) => {
      if (id === undefined) return;
      calls.most = Math.max(calls.most, ++calls.open);
      if (calls.open === 2) meet();
      await Promise.all([twoAtOnce, sleep(10)]);
      calls.open--;
    };
    const deliveries = new Map();
    intercept((call) => {
      for (const { token } of deliveredTo('work', call)) deliveries.set(token, (deliveries.get(token) ?? 0) + 1);
    });

    const source = range(200).map((id) => ({ id, copies: id % 3, tells: true, way: id % 10 ? undefined : 'spare' }));
    const { runId, report, texts } = await stack.run(source);
    await stack.cloud.idle();

    const kept = source.filter(({ way }) => !way).flatMap(({ id, copies }) => range(copies).map(() => ({ id })));
    const [even, odd] = [0, 1].map((rest) => idsOf(kept).reduce((sum, id) => sum + (id % 2 === rest ? id : 0), 0));
    expect(texts).toEqual({
      'records.jsonl': toJsonLines(kept),
      'sums.csv': `key,value\neven,${even}\nodd,${odd}\n`,
      'rejected.jsonl': '',
      'failed.jsonl': '',
    });
    expect(report).toMatchObject({ status: 'succeeded', filteredBy: { spare: 21, 'flatMap gave no records': 66 } });
    expect(stack.outside.calls.filter(({ sumOf }) => sumOf === runId)).toHaveLength(2);
    expect(idsOf(stack.callsOf(runId)).sort((a, b) => a - b)).toEqual(range(200));

    expect([...deliveries.values()].filter((times) => times >= 2).length).toBeGreaterThanOrEqual(100);
    expect([calls.most, valuesOf('DeadLetters')]).toEqual([2, []]);
    expect(new Set((await stack.announcementsOf(runId)).map(({ read }) => read))).toEqual(new Set([200]));
  });

  it("keeps a message while a dead function's lease lasts, and then takes the parcel over", async () => {
    const stepCallsWhenKept = [];
    let claim;
    intercept(async (call) => {
      const [message] = deliveredTo('work', call);
      const { run, address } = message?.parcel ?? {};
      if (message) await (claim ??= stack.client.services.leases.take(parcelKey(run.id, address), 3000));
      if (call.stage === 'work' && call.operation === 'ChangeMessageVisibility') {
        stepCallsWhenKept.push(stack.outside.calls.filter(({ id }) => id === 999).length);
      }
    });
    const { runId, records } = await stack.run([{ id: 999, tells: true }]);
    expect([stepCallsWhenKept[0], idsOf(stack.callsOf(runId)), records]).toEqual([0, [999], [{ id: 999 }]]);
  });

  it('has the reader commit near its deadline, and go on in another invocation', async () => {
    await stack.cloud.idle();
    const roots = new Set();
    let isLate = true;
    intercept((call) => {
      for (const { parcel } of deliveredTo('work', call))
        roots.add(`${parcel.address.slice}: ${parcel.lines.join('-')}`);
      if (deliveredTo('brief', call).some(({ parcel }) => parcel?.address.slice === 1)) isLate = false;
      // Of its 8 s, the reader starts on new parcels for less than 4.8.
      const beginsSlice = call.stage === 'brief' && call.json.includes('"tuning"');
      return beginsSlice && isLate ? { kind: 'delay', ms: 4800 } : undefined;
    });
    const { records } = await stack.run(rows(4), { to: 'brief' });
    expect([idsOf(records), roots]).toEqual([range(4), new Set(['0: 1-2', '1: 3-4'])]);
  });

  it('brings back only the message of a batch that failed', async () => {
    const batches = [];
    const timesSeen = (id) => batches.flat().filter((seen) => seen === id).length;
    intercept((call) => {
      if (call.stage !== 'answer') return undefined;
      if (call.caller === 'trigger') batches.push(deliveredTo('answer', call).map(({ approvalId }) => approvalId));
      return call.operation === 'SendMessageBatch' && call.json.includes('second') && timesSeen('second') <= 2
        ? 'deny'
        : undefined;
    });
    const ids = ['first', 'second', 'third'];
    const answers = ids.map((approvalId) => ({ body: JSON.stringify({ approvalId, decision: 'approve' }) }));
    await queues().sendTo(stack.client.deployment.approvalQueues.answers, answers);
    await stack.cloud.idle();
    expect([new Set(batches[0]), ids.map(timesSeen)]).toEqual([new Set(ids), [2, 4, 2]]);
  });

  it.each([
    ['a step', 'loop.jsonl'],
    ['the cleanUp hook', 'again.jsonl'],
  ])('stops runs that start each other without end, through %s', async (_, name) => {
    await stack.start([{ id: 1, loops: name === 'loop.jsonl' }], { name, metadata: { 'millrace-hops': '14' } });
    const loop = async () => (await all(stack.client.runs())).filter(({ source }) => source.key === `inbox/${name}`);
    await eventually(async () => expect((await loop())[0]?.status).toBe('failed'));
    await stack.cloud.idle();

    const [last, ...earlier] = await loop();
    expect(last.totals).toMatchObject({ read: 0, error: expect.stringContaining('16 runs led to this one') });
    expect(earlier.map(({ status }) => status)).toEqual(['succeeded', 'succeeded']);
  });
});

describe('the end of a run', () => {
  it('is a failure only past the share that the tolerance allows', async () => {
    const rejecting = (count) => stack.run(range(4).map((id) => ({ id, rejects: id <= count })));
    const [within, past] = await Promise.all([rejecting(2), rejecting(3)]);
    const error = '3 of 4 records were rejected or failed, and the tolerance is a share of 0.5.';
    expect([within.report, past.report]).toMatchObject([{ status: 'succeeded' }, { status: 'failed', error }]);
  });

  it("is partial when an approval expires under onExpiry 'fail', and the record goes no further", async () => {
    const { runId, report, records, failed } = await stack.run([{ id: 1 }, { id: 2, way: 'lapsing' }]);
    expect([report.status, records]).toEqual(['partial', [{ id: 1 }]]);
    expect(failed).toMatchObject([{ line: 2, stage: 'lapse', reason: 'The approval expired with no answer.' }]);
    await eventually(async () => expect((await stack.announcementsOf(runId))[0]?.status).toBe('partial'));
    expect(valuesOf('ExpiredApprovals')).toContain(1);
  });
});

describe('the watcher', () => {
  it('reports a stall at its third look, however often each look is delivered', async () => {
    const resume = await pause('work');
    const looks = [];
    const before = valuesOf('StalledRuns').length;
    const runId = await stack.start(rows(2));
    intercept(({ input, json }) => {
      const look = json.includes(runId) && valueWritten({ input }, 'watch')?.M;
      if (look) looks.push({ tick: Number(look.tick.N), idleTicks: Number(look.idleTicks.N) });
    });
    await eventually(() => expect(valuesOf('StalledRuns').slice(before)).toContain(1));
    expect(looks.length).toBeGreaterThan(2);
    expect(looks.filter(({ tick, idleTicks }) => idleTicks >= tick)).toEqual([]);

    await resume();
    expect((await stack.results(runId)).report.status).toBe('succeeded');
  });

  it('does not take waiting for an approver for a stall', async () => {
    const runId = await stack.start([{ id: 1, way: 'held' }]);
    await stack.client.wait(runId, { orWaiting: true });
    const { tick = 0 } = (await watchOf(runId)) ?? {};
    await eventually(async () => expect((await watchOf(runId))?.tick).toBeGreaterThan(tick + 3));
    expect(await watchOf(runId)).toMatchObject({ idleTicks: 0 });
    expect(valuesOf('ApprovalsWaiting').at(-1)).toBe(1);

    for await (const { id } of stack.client.approvals(runId)) await stack.client.decide(id, 'approve');
    expect(idsOf((await stack.results(runId)).records)).toEqual([1]);
  });

  it('starts a reduce whose message was lost', async () => {
    const resume = await pause('sum');
    const runId = await stack.start(rows(2));
    await eventually(async () =>
      expect(JSON.stringify(await stack.messagesOn(queues().urlOf('sum')))).toContain(runId),
    );
    await resume();
    expect((await stack.results(runId)).texts['sums.csv']).toBe('key,value\neven,2\nodd,1\n');
  });

  it('fails a run at its timeout, and announces it even if it dies first. A redrive completes it', async () => {
    await stack.cloud.idle();
    const resume = await pause('work');
    let publications = 0;
    intercept(({ operation }) => (operation === 'Publish' && ++publications === 1 ? 'kill-before' : undefined));

    const { runId, report } = await stack.run(rows(4), { to: 'hasty' });
    const error = expect.stringContaining('still open at its timeout');
    expect(report).toMatchObject({ status: 'failed', error, failed: report.read });
    await eventually(() => expect(publications).toBeGreaterThan(0));
    await stack.cloud.idle();
    expect((await stack.announcementsOf(runId))[0]).toMatchObject({ status: 'failed', error });

    await resume();
    const again = await stack.redrive(runId);
    expect([again.report.status, idsOf(again.records)]).toEqual(['succeeded', range(4)]);
  });
});

it('refuses a ledger item of a later format', async () => {
  const runId = 'f'.repeat(20);
  await stack.client.services.table.update({ pk: runId, sk: 'run' }, { keep: { v: 99 } }).catch(() => undefined);
  await expect(stack.client.status(runId)).rejects.toThrow('has format version 99, and this release');
});

it('emits every metric of ours that the dashboard and the alarms name, with those dimensions', async () => {
  const template = new Stack(readAssembly(stack.assemblyDir, stack.stackName), stack.cloud.endpoint);
  const nameOf = (metric, dimensions) => [metric, ...dimensions.flat()].join(' ');
  const [dashboard] = template.resources('AWS::CloudWatch::Dashboard');
  const shown = JSON.parse(dashboard.properties.DashboardBody)
    .widgets.flatMap(({ properties }) => properties.metrics ?? [])
    .filter(([namespace]) => namespace === METRIC_NAMESPACE)
    .map(([, metric, ...rest]) => nameOf(metric, rest.slice(0, -1)));
  const alarming = template
    .resources('AWS::CloudWatch::Alarm')
    .map(({ properties }) => properties)
    .filter(({ Namespace }) => Namespace === METRIC_NAMESPACE)
    .map(({ MetricName, Dimensions }) =>
      nameOf(
        MetricName,
        Dimensions.map(({ Name, Value }) => [Name, Value]),
      ),
    );
  expect([shown.length > 30, alarming.length]).toEqual([true, 4]);

  const runId = await stack.start([
    { id: 1, way: 'held' },
    { id: 2, way: 'lapsing' },
  ]);
  await eventually(async () => expect(await watchOf(runId)).toBeDefined());
  await queues().sendTo(`${queues().urlOf('work')}_dead`, [{ body: 'A stray.' }]);
  await eventually(async () => {
    for await (const { id, stage } of stack.client.approvals(runId))
      if (stage === 'review') await stack.client.decide(id, 'approve');
    expect((await stack.client.status(runId)).status).toBe('partial');
  });
  await Promise.all(['brief', 'hasty'].map((to) => stack.run(rows(1), { to })));

  const emitted = () =>
    stack.metrics().flatMap((line) =>
      line._aws.CloudWatchMetrics.filter(({ Namespace }) => Namespace === METRIC_NAMESPACE).flatMap(
        ({ Metrics, Dimensions }) =>
          Metrics.filter(({ Name }) => Number.isFinite(line[Name])).flatMap(({ Name }) =>
            Dimensions.map((names) =>
              nameOf(
                Name,
                names.map((name) => [name, line[name]]),
              ),
            ),
          ),
      ),
    );
  await eventually(() => expect(new Set(emitted())).toEqual(new Set([...shown, ...alarming])));
});
