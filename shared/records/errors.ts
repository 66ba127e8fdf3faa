import { inspect } from 'node:util';
import { lengthOf } from '../graph/duration.ts';

export type Awaitable<T> = T | PromiseLike<T>;

/**
 * Throw this from a step to say that the record is bad data. It is rejected with this reason, and never retried.
 *
 * @example
 * if (!customer) throw new Rejection(`There is no customer ${order.customerId}.`);
 */
export class Rejection extends Error {
  override readonly name = 'Rejection';
}

const USUAL_WAIT_MS = 1000;

/**
 * Throw this from a step to have it called again later. That spends no attempt and halves no batch. Any other error
 * with a number in `retryAfterMs` does the same.
 *
 * @example
 * if (response.status === 429) throw new RetryAfter(response.headers.get('retry-after'));
 */
export class RetryAfter extends Error {
  override readonly name = 'RetryAfter';
  readonly retryAfterMs: number;

  /** @param wait a duration such as `'30s'`, a date, seconds, or a `Retry-After` header. Anything else is a second. */
  constructor(wait?: string | number | Date | null, message = 'The service asked for a wait.', options?: ErrorOptions) {
    super(message, options);
    const ms = waitIn(wait ?? '');
    this.retryAfterMs = Number.isFinite(ms) ? Math.max(0, ms) : USUAL_WAIT_MS;
  }
}

function waitIn(wait: string | number | Date): number {
  if (wait instanceof Date) return wait.getTime() - Date.now();
  const text = String(wait).trim();
  if (/^-?[\d.]+$/.test(text)) return Number(text) * 1000;
  return text.includes(':') ? Date.parse(text) - Date.now() : lengthOf(text);
}

/** How long an error asks to wait, if it does. */
export function waitAskedBy(error: unknown): number | undefined {
  if (typeof error !== 'object' || error === null || error instanceof Rejection) return undefined;
  const ms = 'retryAfterMs' in error ? error.retryAfterMs : undefined;
  return typeof ms === 'number' && ms >= 0 ? ms : undefined;
}

export function isPromise(value: unknown): value is PromiseLike<unknown> {
  return typeof (value as Partial<PromiseLike<unknown>> | null | undefined)?.then === 'function';
}

const LONGEST_REASON = 2000;

/** Anything can be thrown, even a value that cannot be turned into text. */
export function messageOf(error: unknown): string {
  try {
    // All that `fetch` says itself is "fetch failed".
    const text = error instanceof TypeError ? withCauses(error) : error instanceof Error ? ownMessage(error) : error;
    return (typeof text === 'string' ? text : inspect(text, { breakLength: Infinity })).slice(0, LONGEST_REASON);
  } catch {
    return 'an error that cannot be shown';
  }
}

/** The message of an error in a user's code, with those of its causes that it does not hold already. */
export function reasonOf(error: unknown): string {
  try {
    return messageOf(error instanceof Error ? withCauses(error) : error);
  } catch {
    return messageOf(error);
  }
}

const DEEPEST_CAUSE = 5;

function withCauses(error: Error): string {
  let text = ownMessage(error);
  let { cause } = error;
  for (let depth = 0; depth < DEEPEST_CAUSE && cause instanceof Error; depth++, cause = cause.cause) {
    if (!text.includes(ownMessage(cause))) text += ` (${ownMessage(cause)})`;
  }
  return text;
}

/** A host with several addresses fails with an error for each, in one that has no message. */
function ownMessage(error: Error): string {
  const first: unknown = error instanceof AggregateError ? error.errors[0] : undefined;
  return error.message || (first instanceof Error && first.message) || error.name;
}

/** Whether it is what V8 or Node throws when text or bytes are longer than they can hold. */
export function isTooLong(error: unknown): boolean {
  if (!(error instanceof Error)) return false;
  const isOfNode = 'code' in error && (error.code === 'ERR_STRING_TOO_LONG' || error.code === 'ERR_BUFFER_TOO_LARGE');
  return isOfNode || (error instanceof RangeError && error.message === 'Invalid string length');
}

/** A failure that `Promise.allSettled` reports must not pass for a delivery. Any other result stays as it is. */
export function unsettled(result: Partial<PromiseRejectedResult> | undefined): unknown {
  if (result?.status !== 'rejected' || !('reason' in result)) return result;
  return result.reason instanceof Error ? result.reason : new Error(messageOf(result.reason));
}
