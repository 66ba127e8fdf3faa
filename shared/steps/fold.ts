import type { Reducer, ReduceKey } from './reducer.ts';

/** A key's total so far, and how many records are in it. */
export type Subtotal = [key: ReduceKey, total: unknown, records: number];

export type Subtotals = Map<ReduceKey, Subtotal>;

export function foldIn(subtotals: Subtotals, reducer: Reducer, key: ReduceKey, record: unknown): void {
  const subtotal = subtotals.get(key);
  if (subtotal) {
    subtotal[1] = reducer.add(subtotal[1], record);
    subtotal[2]++;
  } else {
    subtotals.set(key, [key, reducer.add(reducer.initial(), record), 1]);
  }
}

export function combineIn(subtotals: Subtotals, combine: NonNullable<Reducer['combine']>, later: Subtotal): void {
  const [key, total, records] = later;
  const earlier = subtotals.get(key);
  subtotals.set(key, earlier ? [key, combine(earlier[1], total), earlier[2] + records] : later);
}
