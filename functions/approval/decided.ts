import type { ApprovalStage } from '../../shared/pipeline/graph.ts';
import { decodeEntries } from '../../shared/runs/encoding.ts';
import { approvalIdOf, type Decision } from '../../shared/runs/ledger/approvals.ts';
import { Verdict } from '../../shared/steps/step.ts';
import type { Work } from '../parcels/work.ts';
import type { Runtime } from '../runtime/runtime.ts';

interface Load {
  bytes: Buffer;
  decision: Decision;
}

const EXPIRED = 'The approval expired with no answer.';

/** Does to a held record what its decision says. */
export function decidedWork({ onExpiry }: ApprovalStage, { work, approvals }: Runtime): Work<Load> {
  function apply({ outcome, by, comment }: Decision, record: unknown): unknown {
    if (outcome === 'approved' || (outcome === 'expired' && onExpiry === 'approve')) return record;
    if (outcome === 'withdrawn') throw new Error('The approval was withdrawn.');
    if (outcome === 'expired' && onExpiry === 'fail') throw new Error(EXPIRED);

    const refusal = `Refused by ${by ?? 'an approver'}${comment ? `: ${comment}` : '.'}`;
    return new Verdict({ kind: 'rejected', reason: outcome === 'expired' ? EXPIRED : refusal });
  }

  return {
    async load(parcel) {
      const [bytes, approval] = await Promise.all([work.unload(parcel.cargo), approvals.find(approvalIdOf(parcel))]);
      return { bytes, decision: approval!.decision! };
    },
    entries: ({ bytes }) => decodeEntries(bytes),
    steps: ({ decision }) => [{ name: 'decision', run: (record) => apply(decision, record) }],
    inFlight: 1,
  };
}
