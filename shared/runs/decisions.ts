import { SendTaskSuccessCommand, type SFNClient } from '@aws-sdk/client-sfn';
import type { Approval, ApprovalLedger, Decision } from './ledger/approvals.ts';

export interface Answer {
  approvalId: string;
  decision: 'approve' | 'reject';
  by?: string | undefined;
  comment?: string | undefined;
}

/** What became of an answer. Only an accepted one changes anything. */
export interface Receipt {
  approvalId: string;
  result: 'accepted' | 'already decided' | 'expired' | 'withdrawn' | 'unknown';
  /** The decision that stands. */
  decision: Decision | null;
}

const LONGEST_TEXT = 1000;

/** None of these gets better with another try: the token was answered, has run out or was replaced. */
const DEAD_TOKEN = ['TaskTimedOut', 'TaskDoesNotExist', 'InvalidToken'];

/** Decides approvals. The ledger is written first, so the task token carries no decision: it only wakes the stage. */
export class Decisions {
  readonly #approvals: ApprovalLedger;
  readonly #sfn: SFNClient;

  constructor(approvals: ApprovalLedger, sfn: SFNClient) {
    this.#approvals = approvals;
    this.#sfn = sfn;
  }

  /** An answer that is repeated with the same `answerId` gets the same receipt. */
  async answer({ approvalId, decision, by, comment }: Answer, answerId: string): Promise<Receipt> {
    const found = await this.#approvals.find(approvalId);
    if (!found) return { approvalId, result: 'unknown', decision: null };

    const late = Date.parse(found.request.expiresAt) <= Date.now();
    const given: Decision = {
      ...unattended(decision === 'approve' ? 'approved' : 'rejected'),
      by: by?.slice(0, LONGEST_TEXT) ?? null,
      comment: comment?.slice(0, LONGEST_TEXT) ?? null,
    };
    const approval = await this.#decide(approvalId, late ? unattended('expired') : given, answerId);
    const stands = approval?.decision;
    if (!stands) return { approvalId, result: 'unknown', decision: null };

    const own = approval.answerId === answerId ? 'accepted' : 'already decided';
    const result = stands.outcome === 'expired' || stands.outcome === 'withdrawn' ? stands.outcome : own;
    return { approvalId, result, decision: stands };
  }

  async withdraw(approvalId: string): Promise<void> {
    await this.#decide(approvalId, unattended('withdrawn'));
  }

  async wake({ taskTokens }: Approval): Promise<void> {
    for (const taskToken of taskTokens) {
      try {
        await this.#sfn.send(new SendTaskSuccessCommand({ taskToken, output: '{}' }));
      } catch (error) {
        if (!(error instanceof Error && DEAD_TOKEN.includes(error.name))) throw error;
      }
    }
  }

  async #decide(approvalId: string, decision: Decision, answerId?: string): Promise<Approval | undefined> {
    const approval = await this.#approvals.decide(approvalId, decision, answerId);
    if (approval) await this.wake(approval);
    return approval;
  }
}

export function unattended(outcome: Decision['outcome']): Decision {
  return { outcome, by: null, comment: null, at: new Date().toISOString() };
}
