import type { Pipeline } from '../../shared/pipeline/pipeline.ts';
import { unattended } from '../../shared/runs/decisions.ts';
import { ResultBuilder } from '../../shared/runs/result.ts';
import { decodeEntries } from '../../shared/runs/encoding.ts';
import { chunks, WIDEST_SPLIT } from '../parcels/leftovers.ts';
import { producerOf } from '../parcels/work.ts';
import { deliver, type Produce } from '../runtime/deliver.ts';
import { messageHandler } from '../runtime/message-handler.ts';
import { createRuntime } from '../runtime/runtime.ts';
import { Asking } from './asking.ts';
import { decidedWork } from './decided.ts';

/** Splits a parcel into single records, asks about each, and passes each on once it is decided. */
export function createHandler(pipeline: Pipeline) {
  const runtime = createRuntime(pipeline);
  const stage = pipeline.stageOfKind('approval', runtime.stageName);
  const asking = new Asking(stage, runtime);
  const passOn = producerOf(decidedWork(stage, runtime), runtime);

  const split: Produce = async (parcel) => {
    const entries = decodeEntries(await runtime.work.unload(parcel.cargo));
    let size = 1;
    while (size * WIDEST_SPLIT < entries.length) size *= WIDEST_SPLIT;

    const result = new ResultBuilder(parcel);
    for (const part of chunks(entries, size)) result.addChild(part, { stage: stage.name, gathers: parcel.gathers });
    return result.build();
  };

  return messageHandler(runtime, {
    parcel: ({ parcel }, delivery) =>
      parcel.records === 1 ? asking.ask(parcel) : deliver(parcel, delivery, split, runtime),
    token: ({ approvalId, taskToken }) => asking.takeToken(approvalId, taskToken),
    async resume({ approvalId }, delivery) {
      // An execution that ends with no decision in the ledger has run out of time.
      const approval = await runtime.approvals.decide(approvalId, unattended('expired'));
      if (approval?.decision?.outcome === 'expired' && stage.onExpiry !== 'approve') {
        runtime.meters.ofPipeline({ ExpiredApprovals: 1 });
      }
      // Whichever message wakes the parcel may be the only one, so they all owe the forwarding.
      if (approval) await deliver(approval.parcel, { ...delivery, token: 'resume' }, passOn, runtime);
    },
  });
}
