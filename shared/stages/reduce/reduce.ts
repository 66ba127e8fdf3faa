import { knownOptions } from '../../graph/definition-error.ts';
import { nextStages } from '../../graph/edges.ts';
import { FUNCTION_OPTIONS, type FunctionOptions } from '../../graph/function-options.ts';
import { chunks, type Entry } from '../../records/entry.ts';
import { isPromise, messageOf } from '../../records/errors.ts';
import { restoredKey, spellKey, storedKey, type StoredKey } from '../../records/keys.ts';
import type { FoldedRows } from '../../records/source-rows.ts';
import { packColumn, travelProblem } from '../../records/travel.ts';
import { gatherStage } from '../draft.ts';
import { hashedOrigin, setAsideFor, type Cut, type GatherSlice, type NoResult } from '../gather.ts';
import type { Stage } from '../primitives.ts';
import { watchingTotals } from './exact-totals.ts';
import { toReducer, WHOLE, type Reducer } from './reducer.ts';
import { Throws } from './throws.ts';
import { subtotalsOf, Totals, type Pass } from './totals.ts';

export function reduceStage(name: string, given: object, options: FunctionOptions): Stage {
  const where = `Stage "${name}"`;
  knownOptions(where, options, FUNCTION_OPTIONS);
  return reducing(name, toReducer(where, given), options, 'folds');
}

/** A summary is what the approver of a whole run sees. So it leaves no record out, and makes nothing of none. */
export function reducing(name: string, reducer: Reducer, options: FunctionOptions, role: 'folds' | 'summary'): Stage {
  const isSummary = role === 'summary';
  const stage: Stage = gatherStage(name, options, reducer.keyed ? 'reduces by key' : 'reduces', {
    role,
    computes: true,
    makesWholes: !isSummary,
    // Only a later stage can ask for an idempotency key.
    cut: (slice) => totalling(slice, reducer, isSummary, !slice.keysByPlace && nextStages(stage).length > 0),
    fold: reducer.combine && ((entries, countsRows) => fold(name, reducer, entries, countsRows)),
  });
  const warnings = () =>
    reducer.combine ? [] : ['every record travels to this reduce. With combine(), only subtotals would.'];
  return { ...stage, kind: 'reduce', warnings };
}

function fold(stage: string, given: Reducer, entries: Entry[], countsRows: boolean) {
  const { reducer, doubts } = watchingTotals(stage, given);
  return { subtotals: subtotalsOf(reducer, entries, countsRows), doubts: doubts() };
}

/** Each slice of a reduce is one pass over its input, for as many keys as the slice has room for. */
async function totalling(
  slice: GatherSlice,
  given: Reducer,
  isSummary: boolean,
  identifies: boolean,
): Promise<Cut | NoResult> {
  const after = slice.cursor === undefined ? undefined : restoredKey(slice.cursor as StoredKey);
  for (const throws = new Throws(); ; throws.repeatPass()) {
    const { reducer, doubts } = watchingTotals(slice.stage, given);
    const totals = new Totals(reducer, after, slice.sliceSize * slice.parcelSize, throws);
    const stopped = await addAll(slice, totals);
    if (stopped) return stopped;

    try {
      const pass = totals.finish();
      const [left] = pass.setAside;
      if (isSummary && left) return failRun(slice, `it would leave out line ${left.entry.line}: ${left.reason}`);
      if (pass.spoiled) continue;
      if (!reducer.keyed && !isSummary && pass.totals.length === 0) pass.totals.push([WHOLE, reducer.initial(), 0]);
      return { ...resultsOf(pass, reducer, slice, identifies), doubts: [...doubts(), ...totals.doubts(slice.stage)] };
    } catch (error) {
      return failRun(slice, messageOf(error));
    }
  }
}

async function addAll(slice: GatherSlice, totals: Totals): Promise<NoResult | undefined> {
  for await (const stretch of slice.stretches()) {
    if (slice.signal.aborted) return { putOffSeconds: 0 };
    if (Date.now() > slice.deadline)
      return failRun(slice, 'its input does not fit in its timeout. Raise that, or add combine().');
    try {
      totals.add(stretch);
    } catch (error) {
      return failRun(slice, messageOf(error));
    }
  }
  return undefined;
}

function failRun({ stage }: GatherSlice, reason: string): NoResult {
  return { failRun: `Stage "${stage}": ${reason}` };
}

/**
 * @param identifies whether a result's idempotency keys come from its key and its content. It then keeps them for as
 * long as it comes out the same, wherever a redrive moves it.
 */
function resultsOf(pass: Pass, reducer: Reducer, { stage, number, parcelSize }: GatherSlice, identifies: boolean): Cut {
  const { totals, setAside, highest } = pass;
  const cursor = highest === undefined ? undefined : storedKey(highest);
  const results = totals.flatMap(([key, total, , rows], index) => {
    const sources: FoldedRows | undefined = rows ? `${rows} ${stage}.${number}.${index}` : undefined;
    try {
      const identity = identifies && `${stage}/${spellKey(key)}/`;
      const value = reducer.result(total, key);
      const problem = isPromise(value) ? 'result() cannot be async.' : travelProblem(value);
      if (problem !== undefined) throw new Error(problem);
      return [{ value, sources, path: identity ? hashedOrigin(identity, JSON.stringify(packColumn([value]))) : '' }];
    } catch (error) {
      setAside.push(setAsideFor({ value: { key, total }, line: 0, sources }, error));
      return [];
    }
  });
  const roots = chunks(results, parcelSize).map((part) =>
    part.map(({ value, path, sources }, row) => ({ value, row, line: 0, path, sources })),
  );
  const taken = totals.reduce((sum, [, , records]) => sum + records, 0);
  return { roots: roots.entries(), cursor, taken, setAside };
}
