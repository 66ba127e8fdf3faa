import type { Result } from '../../shared/runs/commit.ts';
import type { Lease } from '../../shared/runs/ledger/leases.ts';
import { nodeOf, parcelKey, type ParcelItem } from '../../shared/runs/ledger/parcels.ts';
import { isLive } from '../../shared/runs/ledger/runs.ts';
import type { Parcel } from '../../shared/runs/parcel.ts';
import { commitResult, failRun, forward } from './forward.ts';
import { Busy, holding } from './lease.ts';
import { mustGiveWay, releaseWay } from './priority.ts';
import type { Delivery } from './queue-handler.ts';
import type { Runtime } from './runtime.ts';
import { leaveSeat } from './seats.ts';
import { parcelPost } from './settle.ts';
import { shiftOf, stopwatch, type Shift } from './shift.ts';

export type Outcome =
  | Result
  /** Nothing could be done yet, so the same parcel comes again. */
  | { putOffSeconds: number }
  /** The run cannot go on, for this reason. */
  | { failRun: string };

export type Produce = (parcel: Parcel, shift: Shift, crashes: number) => Promise<Outcome>;

export const RESHAPED =
  'A deploy changed the stages or outputs of the pipeline while this run was under way. Upload the file again.';

/** Leases a parcel, works on it, commits, and sends the children of the commit that won. Safe to repeat. */
export async function deliver(parcel: Parcel, delivery: Delivery, produce: Produce, runtime: Runtime): Promise<void> {
  const { runs, leases, leaseMs, pipeline } = runtime;
  const { run, address, round } = parcel;
  if (run.shape !== pipeline.shape) return failRun(parcel, RESHAPED, runtime);

  const [runItem, { item, lease }] = await Promise.all([
    runs.find(run.id),
    leases.take<ParcelItem>(parcelKey(run.id, address), leaseMs, run.ttl),
    releaseWay(parcel, runtime),
  ]);
  const live = isLive(runItem, run);
  const outdated = (item.round ?? 0) > round;
  if (lease && live && !outdated) return work(parcel, delivery, lease, produce, runtime);

  if (lease) await leases.release(lease);
  // The finisher accounts for whatever a stopped run has left.
  if (!live) return;

  const node = nodeOf(item);
  if (!node && !outdated) throw new Busy(item);
  if (item.token !== delivery.token) return node && leaveSeat(parcel, runtime);
  await (node ? forward(parcel, node, runtime) : sendAgain(parcel, 1, runtime));
}

async function work(
  parcel: Parcel,
  delivery: Delivery,
  lease: Lease,
  produce: Produce,
  runtime: Runtime,
): Promise<void> {
  const { runs, parcels, leases } = runtime;
  const effortOf = stopwatch(parcel, delivery);

  async function whyUnwanted(): Promise<string | undefined> {
    const item = await runs.find(parcel.run.id);
    return isLive(item, parcel.run) ? undefined : (item?.stop?.reason ?? 'The run has ended.');
  }

  const done = await holding(
    lease,
    runtime,
    async (signal) => {
      if (await mustGiveWay(parcel, runtime)) return { putOffSeconds: 1 };
      const outcome = await produce(parcel, shiftOf(delivery, signal), lease.crashes);
      if (!('commit' in outcome)) return outcome;
      outcome.commit.effort = effortOf(outcome.blob);
      return { node: await commitResult(parcel, outcome, delivery.token, runtime), blob: outcome.blob };
    },
    whyUnwanted,
  );

  if ('node' in done) {
    const { node, blob } = done;
    if (node.token === delivery.token) await forward(parcel, node, runtime, node.won ? blob : undefined);
    return;
  }

  await leases.release(lease);
  if ('failRun' in done) return failRun(parcel, done.failRun, runtime);
  if (await parcels.putOff(parcel, delivery.token)) await sendAgain(parcel, done.putOffSeconds, runtime);
}

async function sendAgain(parcel: Parcel, delaySeconds: number, { queues }: Runtime): Promise<void> {
  await queues.send([parcelPost({ parcel: { ...parcel, round: parcel.round + 1 }, delaySeconds })]);
}
