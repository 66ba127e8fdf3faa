import { unattended } from '../../../shared/ledger/decisions.ts';
import { approvalIdOf, type Approval } from '../../../shared/ledger/items/approvals.ts';
import { decodeEntries } from '../../../shared/records/encoding.ts';
import { chunks } from '../../../shared/records/entry.ts';
import type { Executions } from '../../../shared/services/step-functions.ts';
import { admit } from '../admission/admission.ts';
import { producerOf, type Produce, type Work } from '../parcels/deliver.ts';
import { WIDEST_SPLIT } from '../parcels/split.ts';
import { resultFor, type Runtime } from '../runtime.ts';
import { takerOf, type Take } from '../take-message.ts';
import { Asking } from './asking.ts';

/** Splits a parcel into single records, asks about each, and passes each on once it is decided. */
export function waitTaker(runtime: Runtime, executions: Executions): Take {
  const { work, approvals, meters } = runtime;
  const stage = runtime.pipeline.stageOf('wait', runtime.stageName);
  const asking = new Asking(stage, runtime, executions);

  const decided: Work<[Buffer, Approval | undefined]> = {
    load: (parcel) => Promise.all([work.payloadOf(parcel.payload), approvals.find(approvalIdOf(parcel))]),
    decode: ([bytes]) => decodeEntries(bytes),
    steps: ([, approval]) => [
      { name: 'decision', run: (record) => stage.settle(record, approval!.decision!), money: stage.money },
    ],
  };
  const passOn = producerOf(decided, runtime);

  const split: Produce = async (parcel) => {
    const entries = decodeEntries(await work.payloadOf(parcel.payload));
    let size = 1;
    while (size * WIDEST_SPLIT < entries.length) size *= WIDEST_SPLIT;

    const result = resultFor(parcel, runtime);
    for (const part of chunks(entries, size)) result.addChild(part, { stage: stage.name, gathers: parcel.gathers });
    return result.build();
  };

  return takerOf(runtime, {
    parcel: ({ parcel }, delivery) =>
      parcel.records === 1 ? asking.ask(parcel) : admit(parcel, delivery, split, runtime),
    token: ({ approvalId, taskToken }) => asking.takeToken(approvalId, taskToken),
    async resume({ approvalId }, delivery) {
      // An execution that ends with no decision in the ledger has run out of time.
      const approval = await approvals.decide(approvalId, unattended('expired'));
      if (approval?.decision?.outcome === 'expired' && stage.onExpiry !== 'approve')
        meters.ofPipeline({ ExpiredApprovals: 1 });
      // Whichever message wakes the parcel may be the only one, so they all owe the forwarding.
      if (approval) await admit(approval.parcel, { ...delivery, token: 'resume' }, passOn, runtime);
    },
  });
}
