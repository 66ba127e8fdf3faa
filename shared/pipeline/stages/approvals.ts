import type { StandardSchemaV1 } from '@standard-schema/spec';
import { checkSchema } from '../../formats/check-schema.ts';
import { moneyColumnsOf } from '../../formats/schema/money-columns.ts';
import type { Decision } from '../../runs/decision.ts';
import { toReducer, type WholeReducer } from '../../steps/reducer.ts';
import { Verdict } from '../../steps/step.ts';
import { knownOptions, oneOf, requireFunction, requireSchema, requireText } from '../definition-error.ts';
import { addStage, stageBase, type Draft } from '../draft.ts';
import { milliseconds, type Duration } from '../duration.ts';
import { FUNCTION_OPTIONS, type FunctionOptions } from '../function-options.ts';
import type { ApprovalStage, Port } from '../graph.ts';

interface Waiting<Expiry> extends Omit<FunctionOptions, 'timeout'> {
  /** How long there is to answer, `'1s'` to `'360d'`. */
  timeout: Duration;
  /**
   * What becomes of a record that nobody answers for. A failed one is asked about again by a redrive.
   * @default 'reject'
   */
  onExpiry?: Expiry;
}

type Expiry = ApprovalStage['onExpiry'];

export interface ApproveOptions<T> extends Waiting<Expiry> {
  /**
   * What the approver sees.
   * @default the whole record
   */
  show?: (record: T) => unknown;
}

export interface ApproveRunOptions<T, Total, Summary> extends Waiting<Expiry> {
  /**
   * Folds the run's records into what the approver sees.
   * @default `{ records }`, their count
   */
  summary?: WholeReducer<T, Total, Summary>;
}

export interface AskOptions<T, Reply extends StandardSchemaV1, Into extends string> extends Waiting<
  Exclude<Expiry, 'approve'>
> {
  /**
   * What is sent.
   * @default the whole record
   */
  request?: (record: T) => unknown;
  /** An answer whose reply does not fit is refused, and the request stays open. */
  reply: Reply;
  /**
   * The property that takes the reply.
   * @default 'reply'
   */
  into?: Into;
}

const EXPIRED = 'The approval expired with no answer.';

/** @param settle gets the reason when the record is refused */
function waitingStage(
  name: string,
  options: Waiting<Expiry>,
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
    kind: 'approval',
    ...stageBase(name, functionOptions, '1m'),
    onExpiry,
    waitSeconds: Math.ceil(milliseconds(`${where}: timeout`, timeout, '1s', '360d') / 1000),
    settle: (record: unknown, decision: Decision) => settle(record, refusalIn(decision), decision),
  } as const;
}

const rejected = (reason: string) => new Verdict({ kind: 'rejected', reason });

export function approvalStage(name: string, given: ApproveOptions<never>): ApprovalStage {
  const { show, ...options } = { ...given };
  knownOptions(`Stage "${name}"`, options, [...FUNCTION_OPTIONS, 'onExpiry', 'show']);
  if (show !== undefined) requireFunction(`Stage "${name}": show`, show);
  return { ...waitingStage(name, options, (record, refusal) => (refusal ? rejected(refusal) : record)), show };
}

export function askStage(name: string, given: AskOptions<never, StandardSchemaV1, string>): ApprovalStage {
  const where = `Stage "${name}"`;
  const { request, reply, into = 'reply', ...options } = { ...given };
  knownOptions(where, options, [...FUNCTION_OPTIONS, 'onExpiry', 'request', 'reply', 'into']);
  if (request !== undefined) requireFunction(`${where}: request`, request);
  requireSchema(`${where}: reply`, reply);
  requireText(`${where}: into`, into);
  oneOf(`${where}: onExpiry`, options.onExpiry ?? 'reject', ['reject', 'fail']);

  const stage = waitingStage(name, options, async (record, refusal, decision) => {
    if (refusal) return rejected(refusal);
    // The client has no schema to check a reply by, and a deploy can have changed it.
    const checked = await checkSchema(reply, JSON.parse(decision.reply ?? 'null'));
    if ('reason' in checked) throw new Error(`The reply does not fit: ${checked.reason}`);
    return { ...(record as object), [into]: checked.value };
  });
  return { ...stage, show: request, reply, money: moneyColumnsOf(reply, [into]) };
}

const COUNT: WholeReducer<unknown, number, unknown> = {
  initial: () => 0,
  add: (records) => records + 1,
  combine: (earlier, later) => earlier + later,
  result: (records) => ({ records }),
};

/** A reduce makes the summary, an approval decides on that, and a gather holds the records until it has. */
export function addRunApproval(draft: Draft, ports: Port[], name: string, given: object): Port {
  const { summary = COUNT, ...options } = { ...given } as ApproveRunOptions<unknown, number, unknown>;
  const where = `Stage "${name}"`;
  knownOptions(where, options, [...FUNCTION_OPTIONS, 'onExpiry', 'summary']);
  knownOptions(`${where}: summary`, summary, ['initial', 'add', 'combine', 'result']);
  const reducer = toReducer(`${where}: summary`, summary as WholeReducer<unknown, unknown>);
  const hosting = { ...options, timeout: undefined };

  const summing = { kind: 'reduce', ...stageBase(`${name}-summary`, hosting, '5m'), reducer, summary: true } as const;
  const deciding = { ...waitingStage(name, options, (_, refusal) => ({ refusal })), show: undefined };
  const decided = addStage(draft, [addStage(draft, ports, summing)], deciding);
  return addStage(draft, [...ports, decided], {
    kind: 'gather',
    ...stageBase(`${name}-release`, hosting, '5m'),
    gathering: { how: 'release', summary: summing.name },
    uses: [],
  });
}
