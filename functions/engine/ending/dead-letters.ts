import { DAY_MS } from '../../../shared/graph/duration.ts';
import { MAX_RECEIVES } from '../../../shared/ledger/deployment.ts';
import { approvalIdOf } from '../../../shared/ledger/items/approvals.ts';
import { nodeOf, parcelKey, type ParcelItem } from '../../../shared/ledger/items/parcels.ts';
import { isLive } from '../../../shared/ledger/items/runs.ts';
import { describeParcel, isSlice, type Parcel, type RunRef } from '../../../shared/ledger/parcel.ts';
import { leaveSlot } from '../admission/bounds.ts';
import { commit, forward, RESHAPED } from '../parcels/deliver.ts';
import { Busy, holding } from '../parcels/lease.ts';
import { abandon } from '../parcels/split.ts';
import { openRun } from '../runs/open-run.ts';
import { identify, uploadsIn } from '../runs/uploads.ts';
import type { Delivery, Runtime } from '../runtime.ts';
import { ForeignMessage, takerOf, type Take, type Takers } from '../take-message.ts';
import type { Finisher } from './finisher.ts';

const gaveUp = (what: string) => `${what} after ${MAX_RECEIVES} deliveries. The function's log says why.`;

/** Each dead letter ends up in the ledger, so that no run waits for it. */
export function deadLetterTaker(finisher: Finisher, runtime: Runtime): Take {
  const take = takerOf(runtime, takersOf(runtime, finisher));
  return async (body, delivery) => {
    try {
      await take(body, delivery);
    } catch (error) {
      if (!(error instanceof ForeignMessage)) throw error;
      await keepForeign(body, delivery, error.message, runtime);
    }
    runtime.meters.ofPipeline({ DeadLetters: 1 });
  };
}

function takersOf(runtime: Runtime, finisher: Finisher): Takers {
  const { approvals, runs, pipeline } = runtime;
  const fail = (run: RunRef, reason: string) => finisher.stop(run, { status: 'failed', reason });

  async function endWithoutOutputs({ run }: { run: RunRef }): Promise<void> {
    const reason = gaveUp('The outputs had not been written');
    await runs.stop(run, { status: 'failed', reason });
    await finisher.finish(run, reason);
  }

  async function giveUpApproval({ approvalId }: { approvalId: string }): Promise<void> {
    const approval = await approvals.find(approvalId);
    if (approval) await giveUpParcel(approval.parcel, finisher, runtime);
  }

  return {
    parcel: ({ parcel }) => giveUpParcel(parcel, finisher, runtime),
    token: giveUpApproval,
    resume: giveUpApproval,
    finish: endWithoutOutputs,
    stop: endWithoutOutputs,
    // Without its watcher a run could hang, and a watcher that fails this often has been trying to end it.
    watch: endWithoutOutputs,
    async redrive({ run, request }) {
      const reason = gaveUp('The redrive had not begun');
      const next = { ...run, revision: run.revision + 1 };
      await (isLive(await runs.find(run.id), next) ? fail(next, reason) : runs.refuseRedrive(run.id, request, reason));
    },
    async other(event) {
      for (const upload of uploadsIn(event, runtime)) {
        const reader = pipeline.stages.find((stage) =>
          upload.stage
            ? stage.name === upload.stage
            : stage.primitive === 'source' && upload.key.startsWith(stage.prefix),
        );
        if (!reader) throw new ForeignMessage('No stage reads this key.');
        const { run } = await openRun({ ...identify(upload), hops: 0 }, reader.name, runtime);
        if (run.ref.revision === 1) await fail(run.ref, gaveUp('The upload had not been taken in'));
      }
    },
  };
}

/** Forwards a dead letter's parcel if it was committed, and otherwise fails its records. The rest of the run goes on. */
async function giveUpParcel(parcel: Parcel, finisher: Finisher, runtime: Runtime): Promise<void> {
  const { runs, leases, leaseMs, pipeline } = runtime;
  const { run, address } = parcel;
  if (!isLive(await runs.find(run.id), run)) return;
  if (!pipeline.fits(run)) return finisher.stop(run, { status: 'failed', reason: RESHAPED });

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
      return commit(parcel, result, undefined, runtime);
    });
  }
  if (pipeline.stage(parcel.stage).primitive === 'wait') await finisher.decisions.withdraw(approvalIdOf(parcel));
  await leaveSlot(parcel, runtime);
  await forward(parcel, node, runtime);
}

/** Keeps a dead letter that belongs to no run, under the ledger's partition `dead-letters`, for a person to look at. */
async function keepForeign(body: string, { messageId, sentAt }: Delivery, reason: string, runtime: Runtime) {
  const { table, work, logger, pipeline } = runtime;
  const kept = await work.keep('dead-letters', Buffer.from(body));
  const ttl = Math.ceil((Date.now() + pipeline.topology.retentionDays * DAY_MS) / 1000);

  await table.update(
    { pk: 'dead-letters', sk: `${new Date(sentAt).toISOString()}#${messageId}` },
    { set: { reason, ttl, ...('key' in kept ? { blobKey: kept.key } : { body }) } },
  );
  logger.error('A dead letter belongs to no run. The ledger keeps it under "dead-letters".', { messageId, reason });
}
