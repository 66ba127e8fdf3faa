import type { ApprovalRequest, Receipt } from '../../../../shared/client/index.ts';
import { count, fileName, placeOf } from '../format.ts';
import { Confirm } from '../parts/confirm.tsx';
import { Notice } from '../parts/states.tsx';
import { call } from '../state/api.ts';

export interface Proposal {
  decision: 'approve' | 'reject';
  requests: ApprovalRequest[];
}

/** The ledger keeps no more of a comment than this. */
const LONGEST_COMMENT = 1000;

interface DecisionDialogProps {
  proposal: Proposal;
  identity: string | null;
  onDecided: (receipts: Receipt[]) => void;
  onClose: () => void;
}

export function DecisionDialog({
  proposal: { decision, requests },
  identity,
  onDecided,
  onClose,
}: DecisionDialogProps) {
  const verb = decision === 'approve' ? 'Approve' : 'Reject';
  const [only] = requests.length === 1 ? requests : [];
  const what = only
    ? `${placeOf(only.line).toLowerCase()} of ${fileName(only.source)}`
    : count(requests.length, 'record');

  async function decide(form: FormData): Promise<void> {
    const body = JSON.stringify({ ids: requests.map(({ id }) => id), decision, comment: form.get('comment') });
    onDecided(await call<Receipt[]>('POST', 'decisions', { body }));
  }

  return (
    <Confirm title={`${verb} ${what}?`} verb={verb} danger={decision === 'reject'} act={decide} onClose={onClose}>
      <label class="field">
        Comment (optional)
        <input name="comment" maxLength={LONGEST_COMMENT} autocomplete="off" />
      </label>
      <p>
        A decision is final. It is kept with the time, the comment and your identity, <code>{identity}</code>.
      </p>
    </Confirm>
  );
}

/** What became of the answers. Someone else may have been first. */
export function Receipts({ receipts }: { receipts: Receipt[] }) {
  const amounts = new Map<string, number>();
  for (const receipt of receipts) amounts.set(fateOf(receipt), (amounts.get(fateOf(receipt)) ?? 0) + 1);
  const sentences = [...amounts].map(([fate, amount]) => `${count(amount, 'record')} ${fate}.`);
  return (
    <Notice
      tone={receipts.every(({ result }) => result === 'accepted') ? 'good' : 'warn'}
      title={sentences.join(' ')}
    />
  );
}

function fateOf({ result, decision }: Receipt): string {
  if (!decision) return 'could not be found';
  if (result === 'accepted') return decision.outcome;
  if (result === 'expired') return 'had expired';
  return `had already been ${decision.outcome}${decision.by === null ? '' : ` by ${decision.by}`}`;
}
