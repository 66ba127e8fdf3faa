import { formAt } from '../../shared/pipeline/graph.ts';
import { addFailures } from '../../shared/runs/casualties.ts';
import type { Result } from '../../shared/runs/commit.ts';
import { decodeEntries } from '../../shared/runs/encoding.ts';
import { isSlice, type Parcel } from '../../shared/runs/parcel.ts';
import { ResultBuilder } from '../../shared/runs/result.ts';
import type { Runtime } from './runtime.ts';

/** Gives up on a parcel without running any of the user's code. Its records fail, and can be redriven. */
export async function abandon(parcel: Parcel, reason: string, { work, pipeline }: Runtime): Promise<Result> {
  const result = new ResultBuilder(parcel, formAt(parcel.stage, pipeline));
  if (isSlice(parcel.address)) return result.build();

  const { records, lines, segment, cargo } = parcel;
  const bytes = await work.unload(cargo);
  // A segment's rows have not been read, so there is nothing to count yet.
  if (segment) result.commit.redrive = { records, lines, segment, span: cargo && result.store(bytes) };
  else {
    const failures = decodeEntries(bytes).map((entry) => ({ entry, reason }));
    addFailures(result, failures);
  }
  return result.build();
}
