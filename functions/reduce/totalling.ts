import type { ReduceStage } from '../../shared/pipeline/graph.ts';
import { casualtyItem, type Failure } from '../../shared/runs/casualties.ts';
import { PIECES } from '../../shared/runs/commit.ts';
import type { Parcel } from '../../shared/runs/parcel.ts';
import { ResultBuilder } from '../../shared/runs/result.ts';
import { travelProblem } from '../../shared/runs/travel.ts';
import { watchingTotals } from '../../shared/steps/exact-totals.ts';
import { WHOLE, type Reducer, type ReduceKey } from '../../shared/steps/reducer.ts';
import { isPromise, messageOf } from '../../shared/steps/step.ts';
import { chunks } from '../parcels/leftovers.ts';
import type { Cut } from '../runtime/feed.ts';
import type { Runtime } from '../runtime/runtime.ts';
import { inputOf } from './input.ts';
import { Totals } from './totals.ts';

/** Each slice of a reduce is one pass over its input, for as many keys as the slice has room for. */
export function totalling({ name, reducer: given, summary }: ReduceStage, runtime: Runtime): Cut {
  return async (slice, { plan, parcelSize, cursor }, { deadline, signal }) => {
    const { reducer, tell } = watchingTotals(name, given);
    const totals = new Totals(reducer, cursor as ReduceKey | undefined, plan.sliceSize * parcelSize);
    const failRun = (reason: string) => ({ failRun: `Stage "${slice.stage}": ${reason}` });

    for await (const stretch of inputOf(slice, plan, runtime)) {
      if (signal.aborted) return { putOffSeconds: 0 };
      if (Date.now() > deadline) return failRun('its input does not fit in its timeout. Raise that, or add combine().');
      try {
        totals.add(stretch);
      } catch (error) {
        return failRun(messageOf(error));
      }
    }
    try {
      const pass = totals.finish();
      const [left] = pass.failures;
      if (summary && left) return failRun(`it would leave out line ${left.entry.line}: ${left.reason}`);
      if (!reducer.keyed && !summary && pass.totals.length === 0) pass.totals.push([WHOLE, reducer.initial(), 0]);
      const result = resultOf(slice, pass, reducer, parcelSize);
      tell(result.doubts);
      return result.build();
    } catch (error) {
      return failRun(messageOf(error));
    }
  };
}

function resultOf(
  slice: Parcel,
  pass: ReturnType<Totals['finish']>,
  reducer: Reducer,
  parcelSize: number,
): ResultBuilder {
  const { stage, gathers } = slice;
  const { totals, highest } = pass;
  const failures: Failure[] = [...pass.failures];

  const values = totals.flatMap(([key, total]) => {
    try {
      const value = reducer.result(total, key);
      const problem = isPromise(value) ? 'result() cannot be async.' : travelProblem(value);
      if (problem !== undefined) throw new Error(problem);
      return [value];
    } catch (error) {
      failures.push({ entry: { value: { key, total }, row: 0, line: 0, path: '' }, reason: messageOf(error) });
      return [];
    }
  });

  const result = new ResultBuilder(slice);
  for (const [root, part] of chunks(values, parcelSize).entries()) {
    const entries = part.map((value, row) => ({ value, row, line: 0, path: '' }));
    result.addChild(entries, { stage, root, gathers, sole: gathers });
  }
  // These are not kept for a redrive, which computes the reduce again instead.
  result.addText(
    PIECES.failed,
    failures.map(({ entry, reason }, row) => casualtyItem(stage, { ...entry, row, path: '' }, reason)),
  );

  const out = totals.reduce((sum, [, , records]) => sum + records, 0);
  Object.assign(result.commit.counts, { in: out + failures.length, out, failed: failures.length });
  result.commit.next = highest === undefined ? null : { cursor: highest };
  return result;
}
