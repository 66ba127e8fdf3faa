import type { StandardSchemaV1 } from '@standard-schema/spec';
import { checkSchema } from '../../formats/check-schema.ts';
import { moneyColumnsOf } from '../../formats/schema/money-columns.ts';
import { knownOptions, oneOf, requireFunction, requireSchema, requireText } from '../../graph/definition-error.ts';
import { FUNCTION_OPTIONS } from '../../graph/function-options.ts';
import { refused, waitingStage, type Expiry, type WaitingOptions } from '../approve/approve.ts';
import type { WaitStage } from '../primitives.ts';

export interface AskOptions<T, Reply extends StandardSchemaV1, Into extends string> extends WaitingOptions<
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

export function askStage(name: string, given: AskOptions<never, StandardSchemaV1, string>): WaitStage {
  const where = `Stage "${name}"`;
  const { request, reply, into = 'reply', ...options } = { ...given };
  knownOptions(where, options, [...FUNCTION_OPTIONS, 'onExpiry', 'request', 'reply', 'into']);
  if (request !== undefined) requireFunction(`${where}: request`, request);
  requireSchema(`${where}: reply`, reply);
  requireText(`${where}: into`, into);
  oneOf(`${where}: onExpiry`, options.onExpiry ?? 'reject', ['reject', 'fail']);

  const stage = waitingStage(name, options, async (record, refusal, decision) => {
    if (refusal) return refused(refusal);
    // The client has no schema to check a reply by, and a deploy can have changed it.
    const checked = await checkSchema(reply, JSON.parse(decision.reply ?? 'null'));
    if ('reason' in checked) throw new Error(`The reply does not fit: ${checked.reason}`);
    return { ...(record as object), [into]: checked.value };
  });
  return { ...stage, does: 'asks, and waits for a reply', show: request, reply, money: moneyColumnsOf(reply, [into]) };
}
