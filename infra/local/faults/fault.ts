import type { Call } from '../gateway/call.ts';
import { isWrite } from '../gateway/operations.ts';

/** A call made by the stack. A trigger handing messages to its function is `lambda` `Invoke`, with the event as input. */
export interface InterceptedCall extends Pick<Call, 'service' | 'operation' | 'input' | 'bucket' | 'key'> {
  caller: 'function' | 'trigger' | 'state-machine';
  /** The function that calls or is being invoked. Absent for a state machine. */
  functionName?: string;
  /** The variables that the template gives that function. */
  environment: Record<string, string>;
}

const isDelivery = ({ caller }: InterceptedCall) => caller === 'trigger';
const hasProcess = ({ caller }: InterceptedCall) => caller !== 'state-machine';
const anyCall = () => true;

/** Each kind of fault, and the calls that it can happen to. */
const APPLIES = {
  /** The service refuses the call as too frequent. A delivery spends a receive without running the function. */
  throttle: anyCall,
  /** The service answers 500 and does nothing. */
  'server-error': anyCall,
  /** The service answers AccessDenied, which the SDK does not retry. */
  deny: (call) => !isDelivery(call),
  /** The call goes ahead after `ms`. */
  delay: anyCall,
  /** The write is made, and the connection breaks. A delivery runs, and its messages are not deleted. */
  'lost-reply': isWrite,
  /** The last `entries` of a batch are not written, and are reported in a reply with status 200. */
  'partial-batch': ({ operation }) => operation === 'SendMessageBatch' || operation === 'BatchWriteItem',
  /** The connection breaks after `bytes` of the object. */
  'cut-body': ({ service, operation }) => service === 's3' && operation === 'GetObject',
  /** The function is killed, and the call is not made. */
  'kill-before': hasProcess,
  /** The call is made, and the function is killed before it hears back. */
  'kill-after': hasProcess,
  /** The messages are delivered, and a copy of each with the same ID stays in the queue. */
  duplicate: isDelivery,
  /** The messages go to the back of the queue after `ms`, without spending a receive. */
  reorder: isDelivery,
} satisfies Record<string, (call: InterceptedCall) => boolean>;

export type FaultKind = keyof typeof APPLIES;

export interface Fault {
  kind: FaultKind;
  /** @default 50 */
  ms?: number;
  /** @default half of the entries, rounded up */
  entries?: number;
  /** @default half of the body */
  bytes?: number;
}

type Choice = Fault | FaultKind | undefined | void;

/**
 * Sees each call before it is made, and may give a fault to inject. The call is held until a promise settles.
 *
 * @example
 * const intercept: Intercept = ({ operation, key }) =>
 *   operation === 'PutObject' && key?.endsWith('report.json') ? 'lost-reply' : undefined;
 */
export type Intercept = (call: InterceptedCall) => Choice | Promise<Choice>;

export function applies(kind: FaultKind, call: InterceptedCall): boolean {
  return Object.hasOwn(APPLIES, kind) && APPLIES[kind](call);
}
