import type { Entry, Refused } from '../../records/entry.ts';
import { messageOf } from '../../records/errors.ts';
import { compareKeys, type ReduceKey } from '../../records/keys.ts';
import type { Stretch } from '../gather.ts';
import type { Reducer } from './reducer.ts';

/**
 * The totals of the lowest `most` keys past `after`. Memory is bounded whatever the number of keys: higher ones are
 * dropped, and left to another pass over the input.
 */
export class Totals {
  readonly #reducer: Reducer;
  readonly #after: ReduceKey | undefined;
  readonly #most: number;
  readonly #failures: (Refused & { key: ReduceKey | undefined })[] = [];
  #totals: Subtotals = new Map();
  /** With `combine`, each root is folded on its own, as it would have been where it was produced. */
  #root: { place: string; subtotals: Subtotals } | undefined;
  #highest: ReduceKey | undefined;

  constructor(reducer: Reducer, after: ReduceKey | undefined, most: number) {
    this.#reducer = reducer;
    this.#after = after;
    this.#most = most;
  }

  add({ place, folded, entries }: Stretch): void {
    if (this.#root?.place !== place.join()) this.#closeRoot();
    if (this.#reducer.combine) this.#root ??= { place: place.join(), subtotals: new Map() };
    else if (folded) throw new Error('Some records were folded by a deploy that had combine(). Put it back.');

    const into = this.#root?.subtotals ?? this.#totals;
    for (const entry of entries) {
      const subtotal = entry.value as Subtotal;
      if (!folded) this.#fold(into, entry);
      else if (this.#wants(subtotal[0])) into.set(subtotal[0], subtotal);
    }
    if (this.#totals.size > 2 * this.#most) this.#trim();
  }

  /** `highest` is the last key of this pass when there are more. */
  finish(): { totals: Subtotal[]; failures: Refused[]; highest: ReduceKey | undefined } {
    this.#closeRoot();
    const totals = this.#trim();
    // A record without a key belongs to the first pass.
    const failures = this.#failures.filter(({ key }) =>
      key === undefined ? this.#after === undefined : this.#wants(key),
    );
    return { totals, failures, highest: this.#highest };
  }

  #fold(into: Subtotals, entry: Entry): void {
    let key: ReduceKey | undefined;
    try {
      key = this.#reducer.key(entry.value);
      if (this.#wants(key)) foldIn(into, this.#reducer, key, entry.value);
    } catch (error) {
      this.#failures.push({ entry, key, reason: messageOf(error) });
    }
  }

  #closeRoot(): void {
    for (const subtotal of this.#root?.subtotals.values() ?? []) {
      if (this.#wants(subtotal[0])) combineIn(this.#totals, this.#reducer.combine!, subtotal);
    }
    this.#root = undefined;
  }

  #wants(key: ReduceKey): boolean {
    if (this.#after !== undefined && compareKeys(key, this.#after) <= 0) return false;
    return this.#highest === undefined || compareKeys(key, this.#highest) <= 0;
  }

  #trim(): Subtotal[] {
    const sorted = [...this.#totals.values()].sort(([a], [b]) => compareKeys(a, b));
    if (sorted.length <= this.#most) return sorted;
    sorted.length = this.#most;
    this.#highest = sorted.at(-1)![0];
    this.#totals = new Map(sorted.map((subtotal) => [subtotal[0], subtotal]));
    return sorted;
  }
}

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
