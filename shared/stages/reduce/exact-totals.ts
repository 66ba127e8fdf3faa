import type { Doubt } from '../../records/doubts.ts';
import type { Reducer } from './reducer.ts';

/** Anything larger never was a count or a sum of amounts, or is a stand-in such as `Number.MAX_VALUE`. */
const ASTRONOMIC = 2 ** 100;
/** A total with more keys is a collection, and is looked at only at the end. */
const MOST_KEYS = 32;
const DEEPEST = 6;

const ADVICE = 'From there on a number has lost its last digits. Add up with BigInt() for an exact total.';

function isInexact(value: unknown): boolean {
  return typeof value === 'number' && Math.abs(value) > Number.MAX_SAFE_INTEGER && Math.abs(value) < ASTRONOMIC;
}

function holdsInexact(value: unknown, depth: number): boolean {
  if (typeof value !== 'object' || value === null || ArrayBuffer.isView(value)) return isInexact(value);
  const parts: unknown[] = value instanceof Map || value instanceof Set ? [...value.values()] : Object.values(value);
  return depth > 0 && parts.some((part) => holdsInexact(part, depth - 1));
}

/** The same reducer, watched for a total that passes 2^53. A later refund can bring it back, so every step is seen. */
export function watchingTotals(stage: string, given: Reducer): { reducer: Reducer; doubts: () => Doubt[] } {
  const { add, combine, result } = given;
  let passed = false;
  let keys: string[] | undefined;

  function seen(total: unknown): unknown {
    if (typeof total !== 'object' || total === null) passed ||= isInexact(total);
    else
      for (const key of (keys ??= Object.keys(total).slice(0, MOST_KEYS)))
        passed ||= isInexact(Reflect.get(total, key));
    return total;
  }

  return {
    reducer: {
      ...given,
      add: (total, record) => seen(add(total, record)),
      combine: combine && ((earlier, later) => seen(combine(earlier, later))),
      result(total, key) {
        passed ||= holdsInexact(total, DEEPEST);
        return result(total, key);
      },
    },
    doubts: () =>
      passed ? [{ finding: `Stage "${stage}" has a total that passed 2^53 and is not exact`, advice: ADVICE }] : [],
  };
}
