import type { Post } from '../../../shared/ledger/messages.ts';
import type { Parcel } from '../../../shared/ledger/parcel.ts';
import { deliver, type Produce } from '../parcels/deliver.ts';
import type { Delivery, Runtime } from '../runtime.ts';
import { takerOf, type Take } from '../take-message.ts';
import { dropsParcels, leaveSlot, takeSlots } from './bounds.ts';
import { claimWay, mustGiveWay, releaseWay } from './priority.ts';

// Priority and bounds stand around a parcel's way: before its children are sent, before it is worked on, and after.

/** A pipeline that has neither gets its runtime back as it is. */
export function withAdmission<Given extends Runtime>(runtime: Given): Given {
  const { pipeline, queues } = runtime;
  if (!pipeline.settings.urgent && !pipeline.stages.some(dropsParcels)) return runtime;

  async function send(posts: Post[]): Promise<void> {
    const parcels = posts.flatMap(({ message, delaySeconds }) =>
      message.type === 'parcel' && !delaySeconds ? message.parcel : [],
    );
    await Promise.all([takeSlots(parcels, runtime), claimWay(parcels, runtime)]);
    await queues.send(posts);
  }
  return { ...runtime, queues: { ...queues, send } };
}

export async function admit(parcel: Parcel, delivery: Delivery, produce: Produce, runtime: Runtime): Promise<void> {
  await releaseWay(parcel, runtime);
  const inTurn: Produce = async (...job) =>
    (await mustGiveWay(parcel, runtime)) ? { putOffSeconds: 1 } : produce(...job);
  if (await deliver(parcel, delivery, inTurn, runtime)) await leaveSlot(parcel, runtime);
}

/** For a stage whose queue holds nothing but parcels. */
export function parcelTaker(produce: Produce, runtime: Runtime): Take {
  return takerOf(runtime, { parcel: ({ parcel }, delivery) => admit(parcel, delivery, produce, runtime) });
}
