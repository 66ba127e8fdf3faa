import { jsonLine } from '../formats/json/write-json.ts';
import type { Executions } from '../services/step-functions.ts';
import type { Decision } from '../stages/primitives.ts';
import type { Approval, ApprovalLedger } from './items/approvals.ts';

export interface Answer {
  approvalId: string;
  decision: 'approve' | 'reject';
  by?: string | undefined;
  comment?: string | undefined;
  /** What an `ask` is answered with. */
  reply?: unknown;
}

/** What became of an answer. Only an accepted one changes anything. */
export interface Receipt {
  approvalId: string;
  result: 'accepted' | 'already decided' | 'expired' | 'withdrawn' | 'unknown' | 'invalid';
  /** What is wrong with an invalid answer. */
  problem?: string;
  /** The decision that stands. */
  decision: Decision | null;
}

/** Says why a reply does not fit the stage that asked for it. */
export type ReplyCheck = (stage: string, reply: unknown) => Promise<string | undefined>;

const LONGEST_TEXT = 1000;
/** In bytes. With the request and its parcel, it fits a ledger item. */
const LARGEST_REPLY = 200_000;

/** Decides approvals. The ledger is written first, so the task token carries no decision: it only wakes the stage. */
export class Decisions {
  readonly #approvals: ApprovalLedger;
  readonly #executions: Executions;

  constructor(approvals: ApprovalLedger, executions: Executions) {
    this.#approvals = approvals;
    this.#executions = executions;
  }

  /** An answer that is repeated with the same `answerId` gets the same receipt. */
  async answer(answer: Answer, answerId: string, check?: ReplyCheck): Promise<Receipt> {
    const { approvalId, decision, by, comment } = answer;
    const found = await this.#approvals.find(approvalId);
    if (!found) return { approvalId, result: 'unknown', decision: null };

    const late = Date.parse(found.request.expiresAt) <= Date.now();
    const reply = answer.reply === undefined ? undefined : jsonLine(answer.reply);
    const problem = late || found.decision ? undefined : await replyProblem(found, decision, reply, check);
    if (problem !== undefined) return { approvalId, result: 'invalid', problem, decision: null };

    const given: Decision = {
      ...(reply !== undefined && { reply }),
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
    for (const taskToken of taskTokens) await this.#executions.wake(taskToken);
  }

  async #decide(approvalId: string, decision: Decision, answerId?: string): Promise<Approval | undefined> {
    const approval = await this.#approvals.decide(approvalId, decision, answerId);
    if (approval) await this.wake(approval);
    return approval;
  }
}

async function replyProblem({ request }: Approval, decision: string, reply: string | undefined, check?: ReplyCheck) {
  if (!request.wantsReply || decision !== 'approve') {
    return reply === undefined ? undefined : 'A reply goes only with the approval of a request that wants one.';
  }
  if (reply === undefined) return `Stage "${request.stage}" needs a reply with its approval.`;
  if (Buffer.byteLength(reply) > LARGEST_REPLY) return `A reply can have at most ${LARGEST_REPLY} bytes.`;
  return check?.(request.stage, JSON.parse(reply));
}

export function unattended(outcome: Decision['outcome']): Decision {
  return { outcome, by: null, comment: null, at: new Date().toISOString() };
}
