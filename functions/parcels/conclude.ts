import { destinationFinder } from '../../shared/pipeline/destinations.ts';
import { formAt, makesNewRecords } from '../../shared/pipeline/graph.ts';
import type { MoneyFlow } from '../../shared/pipeline/money-flow.ts';
import type { Pipeline } from '../../shared/pipeline/pipeline.ts';
import { PIECES, type Result } from '../../shared/runs/commit.ts';
import type { Entry } from '../../shared/runs/entry.ts';
import type { Parcel } from '../../shared/runs/parcel.ts';
import { ResultBuilder } from '../../shared/runs/result.ts';
import { travelProblem, Untravellable } from '../../shared/runs/travel.ts';
import { watchingTotals } from '../../shared/steps/exact-totals.ts';
import { foldIn, type Subtotals } from '../../shared/steps/fold.ts';
import type { Trip } from '../../shared/steps/trip.ts';
import { addLeftovers, chunks } from './leftovers.ts';
import { Sorting } from './sorting.ts';

/** Keeps a commit small when a flatMap makes very many records. */
const MOST_CHILDREN_PER_STAGE = 64;

/** Turns what became of a parcel's records into the result to commit. */
export function conclude(
  parcel: Parcel,
  trips: Trip[],
  originals: () => Entry[],
  pipeline: Pipeline,
  money: MoneyFlow | undefined,
): Result {
  try {
    return build(parcel, trips, originals, pipeline, money);
  } catch (error) {
    // Checking every record beforehand would cost as much as encoding it.
    if (!(error instanceof Untravellable)) throw error;
    failUntravellable(trips, parcel.stage, pipeline);
    return build(parcel, trips, originals, pipeline, money);
  }
}

function build(
  parcel: Parcel,
  trips: Trip[],
  originals: () => Entry[],
  pipeline: Pipeline,
  money: MoneyFlow | undefined,
): Result {
  const sorting = new Sorting(pipeline, parcel.stage, money);
  for (const trip of trips) if (!trip.setback) sorting.add(trip);

  const result = new ResultBuilder(parcel, formAt(parcel.stage, pipeline));
  for (const trip of trips) trip.tellDoubts(result.doubts);
  const { commit } = result;
  commit.counts = sorting.counts;
  if (sorting.arrived) commit.arrived = true;
  if (sorting.reasons.size > 0) commit.reasons = Object.fromEntries(sorting.reasons);
  if (parcel.lines[1] !== 0) commit.trail = result.store(sorting.trail.encode());
  result.addText(PIECES.rejected, sorting.rejected);
  for (const [name, items] of sorting.toOutputs) result.addText(PIECES.write(name), items);

  // A parcel that was tuned larger stays whole. One that a redrive has gathered does not.
  const parcelSize = Math.max(pipeline.settings.parcelSize, parcel.address.revision === 1 ? trips.length : 0);
  for (const [stage, entries] of sorting.toStages) {
    const size = Math.max(parcelSize, Math.ceil(entries.length / MOST_CHILDREN_PER_STAGE));
    for (const part of chunks(entries, size))
      result.addChild(part, { stage, gathers: pipeline.reach.gathersAfter(stage) });
  }
  if (trips.some((trip) => trip.setback)) addLeftovers(result, parcel, trips, originals());
  // A gather has counted the records that it folded. Its results count only when they go no further.
  if (makesNewRecords(pipeline.stage(parcel.stage))) {
    commit.counts = { ...commit.counts, in: commit.counts.in - commit.counts.out, out: 0 };
  }

  feedGathers(result, parcel, sorting.toGathers, pipeline);
  return result.build();
}

/**
 * A total must not depend on how faults happened to split a root parcel. So a root's records are always folded in one
 * go: here when no other parcel can add to them, and otherwise by the reduce.
 */
function feedGathers(result: ResultBuilder, parcel: Parcel, toGathers: Map<string, Entry[]>, pipeline: Pipeline): void {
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

/** Gives false when the reduce has to fold the records itself. It then also deals with any that make it throw. */
function foldHere(result: ResultBuilder, name: string, entries: Entry[], pipeline: Pipeline): boolean {
  const stage = pipeline.stage(name);
  if (stage.kind !== 'reduce' || !stage.reducer.combine) return false;
  const { reducer, tell } = watchingTotals(name, stage.reducer);
  try {
    const subtotals: Subtotals = new Map();
    for (const { value } of entries) foldIn(subtotals, reducer, reducer.key(value), value);
    const folded = [...subtotals.values()].map((value, row) => ({ value, row, line: 0, path: '' }));
    result.addEntries(PIECES.folded(name), folded);
    tell(result.doubts);
    return true;
  } catch {
    return false;
  }
}

function failUntravellable(trips: Trip[], stage: string, pipeline: Pipeline): void {
  const find = destinationFinder(pipeline);
  const { port } = pipeline.stage(stage);
  const travels = (value: unknown) =>
    find(port, value, '').some(({ consumer }) => ['stage', 'gather'].includes(consumer.kind));

  for (const trip of trips.filter(({ setback }) => !setback)) {
    const travelling = trip.endings.filter(({ kind, value }) => kind === 'passed' && travels(value));
    const reason = travelling.map(({ value }) => travelProblem(value)).find((problem) => problem !== undefined);
    if (reason !== undefined) trip.setback = { kind: 'failed', reason };
  }
}
