import { FINISH_STAGE } from '../../../shared/graph/description.ts';
import { DAY_MS } from '../../../shared/graph/duration.ts';
import { FORMAT_VERSION } from '../../../shared/ledger/format.ts';
import { isLive, type RunItem } from '../../../shared/ledger/items/runs.ts';
import type { Post } from '../../../shared/ledger/messages.ts';
import { HOPS, type RunRef } from '../../../shared/ledger/parcel.ts';
import { firstPlan } from '../../../shared/ledger/plan.ts';
import type { Progress } from '../../../shared/ledger/progress.ts';
import { LONGEST_DELAY_SECONDS } from '../../../shared/services/queues.ts';
import { isUrgent } from '../admission/priority.ts';
import { failRun } from '../parcels/deliver.ts';
import { duePosts } from '../parcels/settle.ts';
import { goneReason } from '../parcels/source-file.ts';
import type { Runtime } from '../runtime.ts';
import { identify, type Upload } from './uploads.ts';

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

const LOOP = `${HOPS.most} runs led to this one, each by uploading the next file. That looks like a loop, so it ends here.`;

export async function beginRun(upload: Upload, runtime: Runtime): Promise<void> {
  // A file that is gone still gets its run, which then fails with that reason.
  const head = await runtime.objects.head(upload);
  const hops = Number(head?.metadata?.[HOPS.metadata]) || 0;
  const versionId = upload.versionId ?? head?.versionId;

  const { id, source: named } = identify({ ...upload, versionId });
  const metadata = Object.keys(head?.metadata ?? {}).length > 0 ? head?.metadata : undefined;
  const source = { ...named, bytes: head?.bytes ?? named.bytes, metadata };

  const given = { id, source, hops, urgent: isUrgent(source, runtime) };
  const { run, progress } = await openRun(given, upload.stage ?? runtime.stageName, runtime);
  if (!isLive(run, { ...run.ref, revision: 1 })) return;
  if (!head) return failRun({ run: run.ref }, goneReason(upload), runtime);
  await (hops >= HOPS.most ? failRun({ run: run.ref }, LOOP, runtime) : startRun(run, progress, runtime));
}
