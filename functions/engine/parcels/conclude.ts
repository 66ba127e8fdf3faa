import { PIECES, type Result } from '../../../shared/ledger/commit.ts';
import type { Parcel } from '../../../shared/ledger/parcel.ts';
import type { ResultBuilder } from '../../../shared/ledger/result.ts';
import type { MoneyFlow } from '../../../shared/pipeline/money-flow.ts';
import type { Pipeline } from '../../../shared/pipeline/pipeline.ts';
import { targetFinder } from '../../../shared/pipeline/routing.ts';
import { chunks, type Entry } from '../../../shared/records/entry.ts';
import { isTooLong, messageOf } from '../../../shared/records/errors.ts';
import { travelProblem, Untravellable } from '../../../shared/records/travel.ts';
import { roleOf, type BranchResult } from '../../../shared/stages/primitives.ts';
import type { Ending, Task } from '../../../shared/steps/running/task.ts';
import { resultFor, type Runtime } from '../runtime.ts';
import { Sorting } from './sorting.ts';
import { addUnfinished, narrowDown } from './split.ts';

/** Keeps a commit small when a flatMap makes very many records. */
const MOST_CHILDREN_PER_STAGE = 64;

const TOO_LARGE =
  'What came of it is over 512 MB, which is too large to pass on. Keep large content in a blob, with store().';

/** Turns what became of a parcel's records into the result to commit. */
export function conclude(
  parcel: Parcel,
  tasks: Task[],
  originals: () => Entry[],
  money: MoneyFlow | undefined,
  runtime: Runtime,
): Result {
  function build(): Result {
    const result = resultFor(parcel, runtime);
    if (parcel.branch) reportToFork(result, tasks);
    const toGathers = parcel.branch
      ? new Map<string, Entry[]>()
      : sendOn(result, parcel, tasks, money, runtime.pipeline);
    for (const task of tasks) task.tellDoubts(result.doubts);
    noteTables(result, tasks);
    if (tasks.some((task) => task.setback)) addUnfinished(result, parcel, tasks, originals());

    // A gather that makes new records has counted those that it took. Its own count only when they go no further.
    const { counts } = result.commit;
    const role = roleOf(runtime.pipeline.stage(parcel.stage));
    if (role && role !== 'keeps') Object.assign(counts, { in: counts.in - counts.out, out: 0 });
    leaveForGathers(result, parcel, toGathers, runtime.pipeline);
    return result.build();
  }

  // Checking every record beforehand would cost as much as encoding it. Each round sets at least one record back.
  for (;;) {
    try {
      return build();
    } catch (error) {
      const ended = tasks.filter(({ setback }) => !setback);
      if (ended.length === 0 || !(error instanceof Untravellable || isTooLong(error))) throw error;
      if (error instanceof Untravellable) failUntravellable(ended, parcel.stage, runtime.pipeline);
      if (!ended.some(({ setback }) => setback)) narrowDown(ended, isTooLong(error) ? TOO_LARGE : messageOf(error));
    }
  }
}

function noteTables({ commit }: ResultBuilder, tasks: Task[]): void {
  for (const { tables, setback } of tasks) {
    if (!tables || setback) continue;
    for (const table of tables) if (!commit.tables?.includes(table)) (commit.tables ??= []).push(table);
  }
}

/** Gives the records that go to gathers, which wait until all the children are known. */
function sendOn(
  result: ResultBuilder,
  parcel: Parcel,
  tasks: Task[],
  money: MoneyFlow | undefined,
  pipeline: Pipeline,
): Map<string, Entry[]> {
  const sorting = new Sorting(result, pipeline, money);
  for (const task of tasks) if (!task.setback) sorting.add(task);

  if (parcel.lines[1] !== 0) result.commit.turns = result.store(sorting.turns.encode());
  result.list('rejected', sorting.rejected);
  for (const [name, items] of sorting.toOutputs) result.addText(PIECES.write(name), items);

  // A parcel that was tuned larger stays whole. One that a redrive has gathered does not.
  const parcelSize = Math.max(pipeline.settings.parcelSize, parcel.address.revision === 1 ? tasks.length : 0);
  for (const [stage, entries] of sorting.toStages) {
    const size = Math.max(parcelSize, Math.ceil(entries.length / MOST_CHILDREN_PER_STAGE));
    for (const part of chunks(entries, size))
      result.addChild(part, { stage, gathers: pipeline.reach.gathersAfter(stage) });
  }
  return sorting.toGathers;
}

/** Whatever a branch made of a record is passed back, to be counted once there. */
function reportToFork(result: ResultBuilder, tasks: Task[]): void {
  const ended = tasks.filter((task) => !task.setback);
  Object.assign(result.commit.counts, { in: ended.length, out: ended.length });
  const entries = ended.map((task) => ({
    ...task.entry,
    tries: undefined,
    amounts: undefined,
    value: branchResultOf(task),
  }));
  result.addEntries(PIECES.branchResults, entries);
}

function branchResultOf({ endings: [only, another] }: Task): BranchResult {
  if (!only || another) return { kind: 'failed', reason: 'A branch must give one value for each record.' };
  if (only.kind !== 'passed') return { kind: only.kind, reason: only.reason };
  const reason = travelProblem(only.value);
  return reason === undefined ? { kind: 'passed', value: only.value } : { kind: 'failed', reason };
}

/**
 * A total must not depend on how faults happened to split a root parcel. So a root's records are always folded in one
 * go: here when no other parcel can add to them, and otherwise by the gather.
 */
function leaveForGathers(
  result: ResultBuilder,
  parcel: Parcel,
  toGathers: Map<string, Entry[]>,
  pipeline: Pipeline,
): void {
  const { children, counts } = result.commit;
  const sole = counts.failed === 0 ? parcel.sole : [];
  const heirsOf = (gather: string) => children.filter((child) => child.gathers.includes(gather));

  for (const gather of sole) {
    const heirs = heirsOf(gather);
    if (heirs.length === 1 && !toGathers.has(gather)) heirs[0]!.sole = [...heirs[0]!.sole, gather];
  }
  for (const [gather, entries] of toGathers) {
    const folded = sole.includes(gather) && heirsOf(gather).length === 0 && foldHere(result, gather, entries, pipeline);
    if (!folded) result.addEntries(PIECES.gather(gather), entries);
  }
}

/** Gives false when the gather has to fold the records itself. It then also deals with any that make it throw. */
function foldHere(result: ResultBuilder, name: string, entries: Entry[], pipeline: Pipeline): boolean {
  const { fold } = pipeline.stageOf('gather', name).gather;
  if (!fold) return false;
  try {
    const { subtotals, doubts } = fold(entries, pipeline.settings.tolerance !== undefined);
    result.addEntries(
      PIECES.folded(name),
      subtotals.map((value, row) => ({ value, row, line: 0, path: '' })),
    );
    for (const doubt of doubts) result.doubts.add(doubt, 0);
    return true;
  } catch {
    return false;
  }
}

function failUntravellable(tasks: Task[], stage: string, pipeline: Pipeline): void {
  const find = targetFinder(pipeline);
  const { port } = pipeline.stage(stage);
  const travels = (value: unknown) =>
    find(port, value, '').some(({ consumer }) => ['stage', 'gather'].includes(consumer.kind));

  function problemOf({ kind, value }: Ending): string | undefined {
    try {
      const problem = kind === 'passed' ? travelProblem(value) : undefined;
      return problem !== undefined && travels(value) ? problem : undefined;
    } catch (error) {
      return messageOf(error);
    }
  }

  for (const task of tasks) {
    const reason = task.endings.map(problemOf).find((problem) => problem !== undefined);
    if (reason !== undefined) task.setback = { kind: 'failed', reason };
  }
}
