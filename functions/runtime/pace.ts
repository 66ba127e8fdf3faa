import { readTuning } from '../../shared/runs/ledger/tuning.ts';
import type { Parcel } from '../../shared/runs/parcel.ts';
import { pacing } from '../../shared/runs/plan.ts';
import type { Progress } from '../../shared/runs/progress.ts';
import type { Runtime } from './runtime.ts';
import { duePosts } from './settle.ts';

export interface Pace extends Progress {
  parcelSize: number;
}

/** Brings a run's plan up to the present capacity as each slice begins, so that tuning reaches runs under way. */
export async function paceOf({ run, stage }: Parcel, { runs, table, queues, pipeline }: Runtime): Promise<Pace> {
  const [progress, tuning] = await Promise.all([runs.progress(run), readTuning(table)]);
  const { capacity = pipeline.settings.capacity, parcelSize = pipeline.settings.parcelSize } = tuning;
  const earlier = progress!.plan;
  const plan = { ...earlier, ...pacing(Math.min(capacity, pipeline.settings.mostCapacity)) };

  if (plan.window !== earlier.window || plan.sliceSize !== earlier.sliceSize) {
    // A wider window can make another feed's slice due, and no mark would notice that.
    const due = duePosts(run, await runs.replan(run, plan));
    await queues.send(due.filter((post) => post.stage !== stage));
  }
  return { plan, marks: progress!.marks, parcelSize };
}
