import type { ApprovalStage } from '../../shared/pipeline/graph.ts';
import type { Decision } from '../../shared/runs/decision.ts';
import { decodeEntries } from '../../shared/runs/encoding.ts';
import { approvalIdOf } from '../../shared/runs/ledger/approvals.ts';
import type { Work } from '../parcels/work.ts';
import type { Runtime } from '../runtime/runtime.ts';

interface Load {
  bytes: Buffer;
  decision: Decision;
}

/** Does to a held record what its decision says. */
export function decidedWork(stage: ApprovalStage, { work, approvals }: Runtime): Work<Load> {
  return {
    async load(parcel) {
      const [bytes, approval] = await Promise.all([work.unload(parcel.cargo), approvals.find(approvalIdOf(parcel))]);
      return { bytes, decision: approval!.decision! };
    },
    entries: ({ bytes }) => decodeEntries(bytes),
    steps: ({ decision }) => [
      { name: 'decision', run: (record) => stage.settle(record, decision), money: stage.money },
    ],
    inFlight: 1,
  };
}
