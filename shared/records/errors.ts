import { inspect } from 'node:util';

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

export function isPromise(value: unknown): value is PromiseLike<unknown> {
  return typeof (value as Partial<PromiseLike<unknown>> | null | undefined)?.then === 'function';
}

const LONGEST_REASON = 2000;

/** Anything can be thrown, even a value that cannot be turned into text. */
export function messageOf(error: unknown): string {
  try {
    const text = error instanceof Error ? error.message || error.name : error;
    return (typeof text === 'string' ? text : inspect(text, { breakLength: Infinity })).slice(0, LONGEST_REASON);
  } catch {
    return 'an error that cannot be shown';
  }
}
