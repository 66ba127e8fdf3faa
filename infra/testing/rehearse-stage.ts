import { conventionGiven } from '../../shared/formats/fields/convention-options.ts';
import { checkerFor } from '../../shared/formats/schema/checker.ts';
import { columnsOf } from '../../shared/formats/schema/columns.ts';
import type { ApprovalStage, GatherStage, ParallelStage, ReduceStage, Stage } from '../../shared/pipeline/graph.ts';
import type { Pipeline } from '../../shared/pipeline/pipeline.ts';
import { amountsOfGroup } from '../../shared/runs/amounts.ts';
import type { Decision } from '../../shared/runs/decision.ts';
import { copyOf } from '../../shared/runs/encoding.ts';
import type { Entry } from '../../shared/runs/entry.ts';
import { foldIn, type Subtotals } from '../../shared/steps/fold.ts';
import { Grouper, type Grouping } from '../../shared/steps/grouper.ts';
import { inOrderOfKey } from '../../shared/steps/in-order.ts';
import { answerOf, recombine, type BranchAnswer } from '../../shared/steps/recombine.ts';
import { compareKeys, WHOLE } from '../../shared/steps/reducer.ts';
import { messageOf } from '../../shared/steps/step.ts';
import { transformAll } from '../../shared/steps/transforming.ts';
import { Trip } from '../../shared/steps/trip.ts';
import { checkWith } from '../../shared/steps/validate.ts';
import { readyStep } from '../../shared/steps/walk.ts';
import type { RehearsalOptions } from './rehearsal-types.ts';
import type { StepRunner } from './step-runner.ts';

export interface Scene {
  pipeline: Pipeline;
  runner: StepRunner;
  decide: RehearsalOptions['decide'];
  /** Gives a new record a place after all that there are. */
  entryOf(value: unknown, line: number): Entry;
}

/** What one stage makes of all its records. */
export function rehearseStage(stage: Stage, entries: Entry[], scene: Scene): Promise<Trip[]> | Trip[] {
  const { runner } = scene;
  switch (stage.kind) {
    case 'read': {
      const { schema, options, money } = stage;
      const writing = { isTable: false, given: conventionGiven(options), conventions: {} };
      const check = schema ? checkerFor(schema, columnsOf(schema), writing) : (value: unknown) => ({ value });
      const step = { ...checkWith(check), money };
      return runner.run(stage, entries, [readyStep({ name: 'schema', step })]);
    }
    case 'stage':
      return runner.run(stage, entries, runner.stepsOf(stage), stage.inFlight);
    case 'parallel':
      return parallel(stage, entries, scene);
    case 'approval':
      return approval(stage, entries, scene);
    case 'reduce':
      return reduce(stage, entries, scene);
    case 'gather':
      return gather(stage, entries, scene);
  }
}

function ended(entry: Entry, kind: 'passed' | 'rejected' | 'failed', reason = ''): Trip {
  const trip = new Trip(entry);
  if (kind === 'failed') trip.setback = { kind, reason };
  else trip.end({ kind, value: entry.value, path: entry.path, reason });
  return trip;
}

export function reasonOf({ setback }: Trip): string {
  return setback?.kind === 'failed' ? setback.reason : 'The run stopped, or the stage timed out, before it was done.';
}

/** Gives a failure for each record that `take` throws on. */
function failuresOf(entries: Entry[], take: (entry: Entry) => void): Trip[] {
  return entries.flatMap((entry) => {
    try {
      take(entry);
      return [];
    } catch (error) {
      return [ended(entry, 'failed', messageOf(error))];
    }
  });
}

async function parallel(stage: ParallelStage, entries: Entry[], scene: Scene): Promise<Trip[]> {
  const branches = await Promise.all(
    Object.entries(stage.branches).map(async ([property, name]) => {
      const trips = await rehearseStage(scene.pipeline.stage(name), entries, scene);
      const answers = trips.map((trip): BranchAnswer =>
        trip.setback ? { kind: 'failed', reason: reasonOf(trip) } : answerOf(trip),
      );
      return { property, answers };
    }),
  );
  let index = -1;
  const run = (record: unknown) => {
    index++;
    return recombine(
      record,
      branches.map(({ property, answers }) => [property, answers[index]!]),
    );
  };
  return scene.runner.run(stage, entries, [{ name: 'recombine', run }]);
}

function approval(stage: ApprovalStage, entries: Entry[], { runner, decide = 'approve' }: Scene): Promise<Trip[]> {
  async function run(record: unknown): Promise<unknown> {
    const request = stage.show ? await stage.show(record as never) : record;
    const answer = typeof decide === 'function' ? decide(request, stage.name) : decide;
    const outcome = answer === 'reject' ? 'rejected' : 'approved';
    const reply = typeof answer === 'object' ? JSON.stringify(answer.reply) : undefined;
    const decision: Decision = { outcome, by: 'the test', comment: null, at: new Date().toISOString(), reply };
    return stage.settle(record, decision);
  }
  return runner.run(stage, entries, [{ name: 'decision', run, money: stage.money }]);
}

function reduce({ name, reducer, summary }: ReduceStage, entries: Entry[], scene: Scene): Trip[] {
  const subtotals: Subtotals = new Map();
  const failures = failuresOf(entries, ({ value }) => foldIn(subtotals, reducer, reducer.key(value), value));
  const [left] = failures;
  if (summary && left)
    throw new Error(`Stage "${name}": it would leave out line ${left.entry.line}: ${reasonOf(left)}`);
  if (!reducer.keyed && !summary && subtotals.size === 0) subtotals.set(WHOLE, [WHOLE, reducer.initial(), 0]);
  const totals = [...subtotals.values()].sort(([a], [b]) => compareKeys(a, b));
  return [...failures, ...totals.map(([key, total]) => ended(scene.entryOf(reducer.result(total, key), 0), 'passed'))];
}

async function gather(stage: GatherStage, entries: Entry[], scene: Scene): Promise<Trip[]> {
  const { runner } = scene;
  const { gathering } = stage;
  if (gathering.how === 'group') return group(gathering, entries, scene);
  if (gathering.how === 'timed') return group({ size: gathering.size, shape: (records) => records }, entries, scene);
  if (gathering.how === 'order') {
    const steps = runner.stepsOf(stage).map((step) => ({ ...step, run: inOrderOfKey(step.run, gathering.key, []) }));
    return runner.run(stage, entries, steps);
  }
  if (gathering.how === 'release') {
    // The decision was made last, so it comes last.
    const { refusal } = (entries.at(-1)?.value ?? {}) as { refusal?: string };
    const moved = entries.slice(0, -1).map(({ value, line, amounts }) => ({ ...scene.entryOf(value, line), amounts }));
    return moved.map((entry) => ended(entry, refusal === undefined ? 'passed' : 'rejected', refusal));
  }

  const { result, setAside } = await transformAll(gathering.transform, runner.context, {
    input: () => entries.map(copyOf),
    async consume(outputs) {
      const trips: Trip[] = [];
      for await (const { value, after, amounts } of outputs)
        trips.push(ended(copyOf({ ...scene.entryOf(value, after?.line ?? 0), amounts }), 'passed'));
      return trips;
    },
  });
  return [...setAside.map(({ member, kind, reason }) => ended(member, kind, reason)), ...result];
}

function group(grouping: Grouping, entries: Entry[], scene: Scene): Trip[] {
  const grouper = new Grouper<Entry>(grouping);
  const groups: ReturnType<typeof grouper.flush>[] = [];
  const failures = failuresOf(entries, (entry) => groups.push(grouper.add(entry)));
  const made = [...groups, grouper.flush()].filter((each) => each !== undefined);
  return [
    ...failures,
    ...made.map(({ value, members }) =>
      ended({ ...scene.entryOf(value, members[0]!.line), amounts: amountsOfGroup(members) }, 'passed'),
    ),
  ];
}
