import type { Result } from '../../shared/runs/commit.ts';
import type { Node } from '../../shared/runs/ledger/parcels.ts';
import type { Parcel } from '../../shared/runs/parcel.ts';
import { clearedTracks } from '../../shared/runs/standing.ts';
import { childrenOf } from '../../shared/runs/work-bucket.ts';
import { claimWay } from './priority.ts';
import type { Runtime } from './runtime.ts';
import { leaveSeat, takeSeats } from './seats.ts';
import { parcelPost, settle } from './settle.ts';

/** Gives the commit that stands, which is another attempt's if that one was first. */
export async function commitResult(
  parcel: Parcel,
  { commit, blob, measured }: Result,
  token: string | undefined,
  runtime: Runtime,
) {
  const node = await runtime.parcels.commit(
    parcel,
    { commit, blob: await runtime.work.keep(parcel.run.id, blob) },
    token,
  );
  if (node.won) runtime.meters.ofCommit(commit);
  if (node.won && measured) runtime.meters.ofSteps(commit.stage, measured);
  return node;
}

/**
 * Does what follows from a commit. Safe to repeat.
 *
 * @param bytes the commit's blob, which only the attempt that won has
 */
export async function forward(parcel: Parcel, node: Node, runtime: Runtime, bytes?: Buffer): Promise<void> {
  const { commit, marks } = node;
  if (commit.stops) return failRun(parcel, commit.error ?? 'A step failed the run.', runtime);

  const ready = childrenOf(parcel, node, bytes).filter((child) => !child.parcel.after);
  await Promise.all([leaveSeat(parcel, runtime), takeSeats(parcel, ready, runtime), claimWay(ready, runtime)]);
  const steps = [
    runtime.queues.send(ready.map(parcelPost)),
    settle(parcel, clearedTracks(commit, marks), !bytes, runtime),
  ];
  // Lambda freezes whatever is still under way when the handler returns.
  await Promise.allSettled(steps);
  await Promise.all(steps);
}

export async function failRun({ run }: Pick<Parcel, 'run'>, reason: string, { queues }: Runtime): Promise<void> {
  await queues.tellFinisher({ type: 'stop', run, stop: { status: 'failed', reason } });
}
