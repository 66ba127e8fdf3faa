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

  const asking = decision === 'approve' ? requests.filter(({ wantsReply }) => wantsReply) : [];

  async function decide(form: FormData): Promise<void> {
    const send = (some: ApprovalRequest[], reply?: unknown) => {
      const body = JSON.stringify({ ids: some.map(({ id }) => id), decision, comment: form.get('comment'), reply });
      return some.length > 0 ? call<Receipt[]>('POST', 'decisions', { body }) : [];
    };
    const replied = asking.length > 0 ? await send(asking, replyIn(form)) : [];
    onDecided([...replied, ...(await send(requests.filter((request) => !asking.includes(request))))]);
  }

  return (
    <Confirm title={`${verb} ${what}?`} verb={verb} danger={decision === 'reject'} act={decide} onClose={onClose}>
      {asking.length > 0 && (
        <label class="field">
          Reply (JSON)
          <input name="reply" required autocomplete="off" spellcheck={false} />
        </label>
      )}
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

function replyIn(form: FormData): unknown {
  try {
    return JSON.parse(form.get('reply') as string);
  } catch {
    throw new Error('The reply is not JSON. An object looks like {"day": "2026-03-14"}, and text needs double quotes.');
  }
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

function fateOf({ result, decision, problem }: Receipt): string {
  if (problem !== undefined) return `not decided: ${problem.replace(/\.$/, '')}`;
  if (!decision) return 'could not be found';
  if (result === 'accepted') return decision.outcome;
  if (result === 'expired') return 'had expired';
  return `had already been ${decision.outcome}${decision.by === null ? '' : ` by ${decision.by}`}`;
}
