import type { Turn } from '../ledger/turns.ts';
import type { Decision } from '../stages/primitives.ts';

export type Happening =
  /** `to` is the next stage, the gather or the output. */
  | { kind: 'passed' | 'gathered' | 'written'; to: string }
  /** It went through the last step of a sink. */
  | { kind: 'ended' }
  | { kind: 'filtered'; reason: string }
  | { kind: 'rejected' | 'failed'; reason: string; record: unknown }
  | { kind: 'retried' | 'redriven' }
  /** The stage has it now, or has it in its queue. */
  | { kind: 'queued' }
  | { kind: 'held'; approvalId: string; record: unknown; expiresAt: string }
  | { kind: 'decided'; approvalId: string; decision: Decision };

/** One thing that happened to a row. */
export type TraceEvent = Happening & {
  stage: string;
  revision: number;
  /** Null for what has yet to happen, and for what a stopped run left. */
  at: string | null;
  /** The same as a sentence. It can quote the file. */
  text: string;
};

export function happeningOf({ kind, name = '' }: Turn): Happening {
  if (kind === 'filtered') return { kind, reason: name };
  if (kind === 'end') return { kind: 'ended' };
  return { kind: ({ stage: 'passed', gather: 'gathered', write: 'written' } as const)[kind], to: name };
}

export function sentenceOf(event: Happening): string {
  switch (event.kind) {
    case 'passed':
      return `Passed on to "${event.to}".`;
    case 'gathered':
      return `Gathered by "${event.to}".`;
    case 'written':
      return `Written to the output "${event.to}".`;
    case 'ended':
      return 'Went through the last step.';
    case 'filtered':
      return `Filtered: ${event.reason}`;
    case 'rejected':
      return `Rejected: ${event.reason}`;
    case 'failed':
      return `Failed: ${event.reason}`;
    case 'retried':
      return 'Sent round for another attempt.';
    case 'redriven':
      return 'Redriven.';
    case 'queued':
      return 'In the queue, or being worked on.';
    case 'held':
      return `Held for approval ${event.approvalId}.`;
    case 'decided':
      return decisionSentence(event.decision);
  }
}

function decisionSentence({ outcome, by, comment }: Decision): string {
  if (outcome === 'expired') return 'The approval expired.';
  if (outcome === 'withdrawn') return 'The approval was withdrawn.';
  const verb = outcome === 'approved' ? 'Approved' : 'Refused';
  return `${verb} by ${by ?? 'an approver'}${comment ? `: ${comment}` : '.'}`;
}
