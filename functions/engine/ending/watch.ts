import { isLive, type Watch } from '../../../shared/ledger/items/runs.ts';
import type { Post } from '../../../shared/ledger/messages.ts';
import type { RunRef } from '../../../shared/ledger/parcel.ts';
import { busySlices, isComplete, isQuiet, type Progress } from '../../../shared/ledger/progress.ts';
import { readSlice } from '../../../shared/ledger/slices.ts';
import { RESHAPED } from '../parcels/deliver.ts';
import { duePosts } from '../parcels/settle.ts';
import { watchPost } from '../runs/open-run.ts';
import type { Runtime } from '../runtime.ts';
import type { Finisher } from './finisher.ts';

/** Two ticks are half an hour, which is twice what an invocation can last. */
const IDLE_TICKS_OF_A_STALL = 2;

const TIMED_OUT = "The run was still open at its timeout. Redrive it, or raise the pipeline's runTimeout.";

/** Looks at an open run every 15 minutes. It times it out, mends what a lost message left undone, and notes a stall. */
export async function watch(ref: RunRef, look: Pick<Watch, 'tick' | 'token'>, finisher: Finisher, runtime: Runtime) {
  const { runs, approvals, queues, meters, logger, pipeline } = runtime;
  const [run, progress] = await Promise.all([runs.find(ref.id), runs.progress(ref)]);
  if (!run || !progress) return;

  // Also for a run that has ended: whoever ended it may have died before announcing it.
  if (!isLive(run, ref) || isComplete(progress)) return finisher.finish(ref);
  if (!pipeline.fits(ref)) return finisher.stop(ref, { status: 'failed', reason: RESHAPED });
  if (Date.now() >= run.timesOutAt) return finisher.stop(ref, { status: 'failed', reason: TIMED_OUT });

  const { overdue, undecided } = await lookAtApprovals(ref, runtime);
  const fingerprint = await fingerprintOf(ref, progress, runtime);
  const idle = fingerprint === progress.watch?.fingerprint && !(undecided && isQuiet(progress));
  const isRepeat = look.tick === progress.watch?.tick;
  const idleTicks = idle ? (progress.watch?.idleTicks ?? 0) + Number(!isRepeat) : 0;
  if (!(await runs.noteWatch(ref, { ...look, fingerprint, idleTicks }))) return;

  const stalled = idleTicks >= IDLE_TICKS_OF_A_STALL;
  if (stalled) logger.warn('A run has got nowhere for half an hour.');
  meters.ofPipeline({ StalledRuns: Number(stalled), ApprovalsWaiting: await approvals.countWaiting() });
  await queues.send([...duePosts(ref, progress), ...overdue, watchPost(run, look.tick + 1)]);
}

/** An approver can write a decision and die before the token is answered, and an execution can be stopped by hand. */
async function lookAtApprovals(ref: RunRef, { approvals, parcels }: Runtime) {
  const overdue: Post[] = [];
  let undecided = false;
  for await (const { request, parcel, decision } of approvals.ofRun(ref.id)) {
    if (parcel.run.revision !== ref.revision) continue;
    const expired = Date.parse(request.expiresAt) <= Date.now();
    if (!decision && !expired) undecided = true;
    else if (!(await parcels.find(ref.id, parcel.address))) {
      overdue.push({ stage: request.stage, message: { type: 'resume', approvalId: request.id, expired } });
    }
  }
  return { overdue, undecided };
}

async function fingerprintOf(ref: RunRef, progress: Progress, { parcels }: Runtime): Promise<string> {
  let commits = 0;
  for (const { feed, slice } of busySlices(progress))
    commits += (await readSlice(parcels, ref, feed, slice))?.nodes.length ?? 0;
  return `${progress.marks.size} ${commits}`;
}
