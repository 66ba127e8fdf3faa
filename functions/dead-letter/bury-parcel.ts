import { MAX_RECEIVES } from '../../shared/runs/deployment.ts';
import { approvalIdOf } from '../../shared/runs/ledger/approvals.ts';
import { nodeOf, parcelKey, type ParcelItem } from '../../shared/runs/ledger/parcels.ts';
import { isLive } from '../../shared/runs/ledger/runs.ts';
import { describeParcel, isSlice, type Parcel } from '../../shared/runs/parcel.ts';
import type { Finisher } from '../finish/finisher.ts';
import { abandon } from '../runtime/abandon.ts';
import { RESHAPED } from '../runtime/deliver.ts';
import { commitResult, forward } from '../runtime/forward.ts';
import { Busy, holding } from '../runtime/lease.ts';
import type { Runtime } from '../runtime/runtime.ts';

/** Forwards a dead letter's parcel if it was committed, and otherwise fails its records. The rest of the run goes on. */
export async function buryParcel(parcel: Parcel, finisher: Finisher, runtime: Runtime): Promise<void> {
  const { runs, leases, leaseMs, pipeline } = runtime;
  const { run, address } = parcel;
  if (!isLive(await runs.find(run.id), run)) return;
  if (run.shape !== pipeline.shape) return finisher.stop(run, { status: 'failed', reason: RESHAPED });

  const { item, lease } = await leases.take<ParcelItem>(parcelKey(run.id, address), leaseMs, run.ttl);
  const reason = `${describeParcel(parcel)} became a dead letter after ${MAX_RECEIVES} deliveries.`;
  let node = nodeOf(item);

  if (!node) {
    if (!lease) throw new Busy(item);
    // Nothing after a slice can be cut without it.
    if (isSlice(address)) return leases.release(lease).then(() => finisher.stop(run, { status: 'failed', reason }));

    node = await holding(lease, runtime, async () => {
      const result = await abandon(parcel, reason, runtime);
      result.commit.error = reason;
      return commitResult(parcel, result, undefined, runtime);
    });
  }
  if (pipeline.stage(parcel.stage).kind === 'approval') await finisher.decisions.withdraw(approvalIdOf(parcel));
  await forward(parcel, node, runtime);
}
