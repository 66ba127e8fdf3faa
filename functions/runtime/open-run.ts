import { DAY_MS } from '../../shared/pipeline/duration.ts';
import { FINISH_STAGE } from '../../shared/pipeline/topology.ts';
import { FORMAT_VERSION } from '../../shared/runs/format.ts';
import type { RunItem } from '../../shared/runs/ledger/runs.ts';
import type { RunRef } from '../../shared/runs/parcel.ts';
import { firstPlan } from '../../shared/runs/plan.ts';
import type { Progress } from '../../shared/runs/progress.ts';
import { LONGEST_DELAY_SECONDS, type Post } from '../../shared/runs/queues.ts';
import type { Runtime } from './runtime.ts';
import { duePosts } from './settle.ts';

/** Writes a run into the ledger, or finds it there. */
export async function openRun(
  given: Pick<RunRef, 'id' | 'source' | 'hops' | 'urgent'>,
  stage: string,
  runtime: Runtime,
) {
  const { pipeline, runs, logger } = runtime;
  const { runTimeoutMs, redriveWindowMs } = pipeline.settings;
  const now = Date.now();
  const ttl = Math.ceil((now + pipeline.topology.retentionDays * DAY_MS) / 1000);
  const ref = { ...given, revision: 1, format: FORMAT_VERSION, shape: pipeline.shape, ttl };
  logger.appendKeys({ runId: ref.id });

  // The plan comes first, so that a run that can be found can also be ended.
  const progress = await runs.plan(ref, firstPlan(pipeline, stage));
  const timesOutAt = now + runTimeoutMs;
  const times = { startedAt: now, timesOutAt, redriveUntil: timesOutAt + redriveWindowMs };
  return { run: await runs.open({ ref, pipeline: pipeline.name, status: 'running', ...times }), progress };
}

/** Sets a revision going, with a watcher. */
export async function startRun(run: RunItem, progress: Progress, { queues }: Runtime): Promise<void> {
  await queues.send([...duePosts(run.ref, progress), watchPost(run, 1)]);
}

export function watchPost({ ref, timesOutAt }: RunItem, tick: number): Post {
  const delaySeconds = Math.max(1, Math.min(LONGEST_DELAY_SECONDS, Math.ceil((timesOutAt - Date.now()) / 1000)));
  return { stage: FINISH_STAGE, message: { type: 'watch', run: ref, tick }, delaySeconds };
}
