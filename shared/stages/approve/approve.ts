import { knownOptions, oneOf, requireFunction } from '../../graph/definition-error.ts';
import { milliseconds, type Duration } from '../../graph/duration.ts';
import { FUNCTION_OPTIONS, type FunctionOptions } from '../../graph/function-options.ts';
import { Verdict } from '../../steps/step.ts';
import { stageBase } from '../draft.ts';
import type { Decision, WaitStage } from '../primitives.ts';

export interface WaitingOptions<Expiry> extends Omit<FunctionOptions, 'timeout'> {
  /** How long there is to answer, `'1s'` to `'360d'`. */
  timeout: Duration;
  /**
   * What becomes of a record that nobody answers for. A failed one is asked about again by a redrive.
   * @default 'reject'
   */
  onExpiry?: Expiry;
}

export type Expiry = WaitStage['onExpiry'];

export interface ApproveOptions<T> extends WaitingOptions<Expiry> {
  /**
   * What the approver sees.
   * @default the whole record
   */
  show?: (record: T) => unknown;
}

const EXPIRED = 'The approval expired with no answer.';

/** @param settle gets the reason when the record is refused */
export function waitingStage(
  name: string,
  options: WaitingOptions<Expiry>,
  settle: (record: unknown, refusal: string | undefined, decision: Decision) => unknown,
) {
  const { timeout, onExpiry = 'reject', ...functionOptions } = options;
  const where = `Stage "${name}"`;
  oneOf(`${where}: onExpiry`, onExpiry, ['reject', 'approve', 'fail']);

  function refusalIn({ outcome, by, comment }: Decision): string | undefined {
    if (outcome === 'approved' || (outcome === 'expired' && onExpiry === 'approve')) return undefined;
    if (outcome === 'withdrawn') throw new Error('The approval was withdrawn.');
    if (outcome === 'rejected') return `Refused by ${by ?? 'an approver'}${comment ? `: ${comment}` : '.'}`;
    if (onExpiry === 'fail') throw new Error(EXPIRED);
    return EXPIRED;
  }

  return {
    primitive: 'wait',
    kind: 'approval',
    does: 'waits for approval',
    ...stageBase(name, functionOptions, '1m'),
    onExpiry,
    waitSeconds: Math.ceil(milliseconds(`${where}: timeout`, timeout, '1s', '360d') / 1000),
    settle: (record: unknown, decision: Decision) => settle(record, refusalIn(decision), decision),
  } as const;
}

export const refused = (reason: string) => new Verdict({ kind: 'rejected', reason });

export function approvalStage(name: string, given: ApproveOptions<never>): WaitStage {
  const { show, ...options } = { ...given };
  knownOptions(`Stage "${name}"`, options, [...FUNCTION_OPTIONS, 'onExpiry', 'show']);
  if (show !== undefined) requireFunction(`Stage "${name}": show`, show);
  return { ...waitingStage(name, options, (record, refusal) => (refusal ? refused(refusal) : record)), show };
}
