import { shown } from '../graph/definition-error.ts';

export type ReduceKey = string | number;

export function checkedKey(key: unknown): ReduceKey {
  if (typeof key === 'string' || (typeof key === 'number' && Number.isFinite(key))) return key;
  throw new TypeError(`A key must be a string or a finite number, got ${shown(key)}.`);
}

/** Numbers first, then strings by UTF-16 code unit, so that no locale has a say. */
export function compareKeys(a: ReduceKey, b: ReduceKey): number {
  if (typeof a !== typeof b) return typeof a === 'number' ? -1 : 1;
  return a < b ? -1 : Number(a > b);
}

/** Undefined for a record that has no key. Such a record fails in the step, and holds no other back. */
export function keyIfAny(keyOf: (record: never) => unknown, record: unknown): ReduceKey | undefined {
  try {
    return checkedKey(keyOf(record as never));
  } catch {
    return undefined;
  }
}
