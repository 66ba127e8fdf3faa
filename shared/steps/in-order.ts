import type { Attempt } from './attempt.ts';
import { Deferral } from './deferral.ts';
import { checkedKey, type ReduceKey } from './reducer.ts';
import type { RunStep } from './with-policy.ts';

const BEHIND_A_FAILURE = 'An earlier record that it has to follow failed.';

/**
 * Keeps a record from the step for as long as an earlier one of its key waits or has failed. For one parcel whose
 * records run one at a time.
 *
 * @param failed the keys that have a failed record in an earlier parcel
 */
export function inOrderOfKey(run: RunStep, keyOf: (record: never) => unknown, failed: Iterable<ReduceKey>): RunStep {
  const held = new Map<ReduceKey, Error>([...failed].map((key) => [key, new Error(BEHIND_A_FAILURE)]));

  return async (record: unknown, attempt: Attempt) => {
    const key = checkedKey(keyOf(record as never));
    if (held.has(key)) throw held.get(key);
    try {
      return await run(record, attempt);
    } catch (error) {
      held.set(key, error instanceof Deferral ? error : new Error(BEHIND_A_FAILURE));
      throw error;
    }
  };
}

/** Undefined for a record that has no key. Such a record fails in the step, and holds no other back. */
export function orderKey(keyOf: (record: never) => unknown, record: unknown): ReduceKey | undefined {
  try {
    return checkedKey(keyOf(record as never));
  } catch {
    return undefined;
  }
}
