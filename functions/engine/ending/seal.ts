import { setTimeout as sleep } from 'node:timers/promises';
import pMap from 'p-map';
import { parcelKey, type Node } from '../../../shared/ledger/items/parcels.ts';
import type { Stop } from '../../../shared/ledger/messages.ts';
import { sliceParcel, type Parcel, type RunRef } from '../../../shared/ledger/parcel.ts';
import type { Plan } from '../../../shared/ledger/plan.ts';
import { childrenOf } from '../../../shared/ledger/work-bucket.ts';
import { commit } from '../parcels/deliver.ts';
import { abandon } from '../parcels/split.ts';
import type { Runtime } from '../runtime.ts';

const PARCELS_AT_ONCE = 8;

/**
 * Commits every open parcel of a stopped run as failed. The first commit stands, so afterwards nothing can change what
 * the run adds up to, whatever is still in a queue or a function.
 */
export async function seal(run: RunRef, plan: Plan, stop: Stop, runtime: Runtime): Promise<void> {
  const reason = stop.status === 'cancelled' ? 'The run was cancelled.' : 'The run was stopped by an error.';

  async function giveUp(parcel: Parcel): Promise<void> {
    await waitForHolder(parcel, runtime);
    await commit(parcel, await abandon(parcel, reason, runtime), undefined, runtime);
  }

  /** A function can commit, and open children, between the look and the giving up. So it looks until none is open. */
  async function sealSlice(slice: Parcel): Promise<Node> {
    for (;;) {
      const nodes = (await runtime.parcels.ofSlice(run.id, slice.address)).filter(
        (node) => node.revision === run.revision,
      );
      const open = openParcels(slice, nodes);
      if (open.length === 0) return nodes.find((node) => node.path.length === 0)!;
      await pMap(open, giveUp, { concurrency: PARCELS_AT_ONCE });
    }
  }

  for (const feed of plan.feeds) {
    let slice = 0;
    while ((await sealSlice(sliceParcel(run, feed, slice))).commit.next) slice++;
  }
}

function openParcels(slice: Parcel, nodes: Node[]): Parcel[] {
  const committed = new Set(nodes.map((node) => node.path.join()));
  const opened = nodes.flatMap((node) =>
    childrenOf({ ...slice, address: { ...slice.address, path: node.path } }, node),
  );
  return [slice, ...opened.map(({ parcel }) => parcel)].filter(({ address }) => !committed.has(address.path.join()));
}

/** A function that is at work sees the stop within a third of a lease, runs its clean-up hooks and commits what it did. */
async function waitForHolder({ run, address }: Parcel, { leases, leaseMs }: Runtime): Promise<void> {
  for (const patience = Date.now() + 2 * leaseMs + 1000; Date.now() < patience; await sleep(leaseMs / 15)) {
    const { item, lease } = await leases.take(parcelKey(run.id, address), leaseMs, run.ttl);
    if (lease || item.commit !== undefined) return;
  }
}
