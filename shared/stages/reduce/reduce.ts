import { knownOptions } from '../../graph/definition-error.ts';
import { FUNCTION_OPTIONS, type FunctionOptions } from '../../graph/function-options.ts';
import { chunks } from '../../records/entry.ts';
import { isPromise, messageOf } from '../../records/errors.ts';
import type { ReduceKey } from '../../records/keys.ts';
import { travelProblem } from '../../records/travel.ts';
import { gatherStage } from '../draft.ts';
import type { Cut, GatherSlice, NoResult, SetAside } from '../gather.ts';
import type { Stage } from '../primitives.ts';
import { watchingTotals } from './exact-totals.ts';
import { toReducer, WHOLE, type Reducer } from './reducer.ts';
import { foldIn, Totals, type Subtotals } from './totals.ts';

export function reduceStage(name: string, given: object, options: FunctionOptions): Stage {
  const where = `Stage "${name}"`;
  knownOptions(where, options, FUNCTION_OPTIONS);
  return reducing(name, toReducer(where, given), options, 'folds');
}

/** A summary is what the approver of a whole run sees. So it leaves no record out, and makes nothing of none. */
export function reducing(name: string, reducer: Reducer, options: FunctionOptions, role: 'folds' | 'summary'): Stage {
  const cut = (slice: GatherSlice) => totalling(slice, reducer, role === 'summary');
  const gather = {
    role,
    computes: true,
    cut,
    fold: reducer.combine && ((records: unknown[]) => fold(name, reducer, records)),
  };
  const warnings = () =>
    reducer.combine ? [] : ['every record travels to this reduce. With combine(), only subtotals would.'];
  return {
    ...gatherStage(name, options, reducer.keyed ? 'reduces by key' : 'reduces', gather),
    kind: 'reduce',
    warnings,
  };
}

function fold(stage: string, given: Reducer, records: unknown[]) {
  const { reducer, doubts } = watchingTotals(stage, given);
  const subtotals: Subtotals = new Map();
  for (const record of records) foldIn(subtotals, reducer, reducer.key(record), record);
  return { subtotals: [...subtotals.values()], doubts: doubts() };
}

/** Each slice of a reduce is one pass over its input, for as many keys as the slice has room for. */
async function totalling(slice: GatherSlice, given: Reducer, isSummary: boolean): Promise<Cut | NoResult> {
  const { reducer, doubts } = watchingTotals(slice.stage, given);
  const totals = new Totals(reducer, slice.cursor as ReduceKey | undefined, slice.sliceSize * slice.parcelSize);
  const failRun = (reason: string) => ({ failRun: `Stage "${slice.stage}": ${reason}` });

  for await (const stretch of slice.stretches()) {
    if (slice.signal.aborted) return { putOffSeconds: 0 };
    if (Date.now() > slice.deadline)
      return failRun('its input does not fit in its timeout. Raise that, or add combine().');
    try {
      totals.add(stretch);
    } catch (error) {
      return failRun(messageOf(error));
    }
  }
  try {
    const pass = totals.finish();
    const [left] = pass.failures;
    if (isSummary && left) return failRun(`it would leave out line ${left.entry.line}: ${left.reason}`);
    if (!reducer.keyed && !isSummary && pass.totals.length === 0) pass.totals.push([WHOLE, reducer.initial(), 0]);
    return { ...resultsOf(pass, reducer, slice.parcelSize), doubts: doubts() };
  } catch (error) {
    return failRun(messageOf(error));
  }
}

function resultsOf(
  { totals, failures, highest }: ReturnType<Totals['finish']>,
  reducer: Reducer,
  parcelSize: number,
): Cut {
  const setAside = failures.map(({ entry, reason }): SetAside => ({ entry, kind: 'failed', reason }));
  const values = totals.flatMap(([key, total]) => {
    try {
      const value = reducer.result(total, key);
      const problem = isPromise(value) ? 'result() cannot be async.' : travelProblem(value);
      if (problem !== undefined) throw new Error(problem);
      return [value];
    } catch (error) {
      setAside.push({ entry: { value: { key, total }, line: 0 }, kind: 'failed', reason: messageOf(error) });
      return [];
    }
  });
  const roots = chunks(values, parcelSize).map((part) => part.map((value, row) => ({ value, row, line: 0, path: '' })));
  const taken = totals.reduce((sum, [, , records]) => sum + records, 0);
  return { roots: roots.entries(), cursor: highest, taken, setAside };
}
