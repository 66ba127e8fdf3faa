import type { Doubt } from '../../records/doubts.ts';
import type { Entry } from '../../records/entry.ts';
import { KeyTypes } from '../../records/key-types.ts';
import { compareKeys, keyId, type Key, type KeyId } from '../../records/keys.ts';
import { ownCopy } from '../../records/own-copy.ts';
import { countOf, type SourceRows } from '../../records/source-rows.ts';
import { setAsideFor, type SetAside, type Stretch } from '../gather.ts';
import type { Reducer } from './reducer.ts';
import type { Throws } from './throws.ts';

/** What one pass over the input comes to. `highest` is its last key when there are more. */
export interface Pass {
  totals: Subtotal[];
  setAside: SetAside[];
  highest: Key | undefined;
  /** A total may hold part of a record that was set aside, so the pass has to be made again. */
  spoiled: boolean;
}

/**
 * The totals of the lowest `most` keys past `after`. Memory is bounded whatever the number of keys: higher ones are
 * dropped, and left to another pass over the input.
 */
export class Totals {
  readonly #reducer: Reducer;
  readonly #after: Key | undefined;
  readonly #most: number;
  readonly #throws: Throws;
  readonly #types = new KeyTypes();
  readonly #refused: (SetAside & { key: Key | undefined; spoils: boolean })[] = [];
  #totals: Subtotals = new Map();
  /** With `combine`, each root is folded on its own, as it would have been where it was produced. */
  #root: { place: string; subtotals: Subtotals } | undefined;
  #highest: Key | undefined;
  #records = 0;

  constructor(reducer: Reducer, after: Key | undefined, most: number, throws: Throws) {
    this.#reducer = reducer;
    this.#after = after;
    this.#most = most;
    this.#throws = throws;
  }

  add({ place, folded, entries }: Stretch): void {
    if (this.#root?.place !== place.join()) this.#closeRoot();
    if (this.#reducer.combine) this.#root ??= { place: place.join(), subtotals: new Map() };
    else if (folded) throw new Error('Some records were folded by a deploy that had combine(). Put it back.');

    const into = this.#root?.subtotals ?? this.#totals;
    for (const entry of entries) {
      const subtotal = entry.value as Subtotal;
      if (!folded) this.#fold(into, entry);
      else if (this.#meets(subtotal[0])) into.set(keyId(subtotal[0]), subtotal);
    }
    if (this.#totals.size > 2 * this.#most) this.#trim();
  }

  finish(): Pass {
    this.#closeRoot();
    const totals = this.#trim();
    // A record without a key belongs to the first pass.
    const setAside = this.#refused.filter(({ key }) =>
      key === undefined ? this.#after === undefined : this.#wants(key),
    );
    return { totals, setAside, highest: this.#highest, spoiled: setAside.some(({ spoils }) => spoils) };
  }

  doubts(stage: string): Doubt[] {
    return this.#types.doubts(stage);
  }

  #fold(into: Subtotals, entry: Entry): void {
    const number = this.#records++;
    let key: Key | undefined;
    let exposed = false;
    try {
      key = this.#reducer.key(entry.value);
      if (!this.#meets(key)) return;
      const id = keyId(key);
      const earlier = into.get(id);
      const total = earlier ? this.#throws.totalFor(number, id, earlier[1]) : this.#reducer.initial();
      exposed = earlier !== undefined && typeof total === 'object' && total === earlier[1];
      // A record that is set aside is listed as it came.
      keepTotal(into, earlier, key, this.#reducer.add(total, ownCopy(entry.value)));
      if (entry.sources !== undefined) addRows(into.get(id)!, entry.sources);
    } catch (error) {
      if (exposed) this.#throws.note(number, keyId(key!), error);
      this.#refused.push({ ...setAsideFor(entry, error), key, spoils: exposed });
    }
  }

  #closeRoot(): void {
    for (const [id, [key, total, records, rows]] of this.#root?.subtotals ?? []) {
      if (!this.#wants(key)) continue;
      const earlier = this.#totals.get(id);
      keepTotal(this.#totals, earlier, key, earlier ? this.#reducer.combine!(earlier[1], total) : total, records);
      if (rows !== undefined) this.#totals.get(id)![3] = (earlier?.[3] ?? 0) + rows;
    }
    this.#root = undefined;
  }

  /** The first pass sees every key, so it alone looks at their types. */
  #meets(key: Key): boolean {
    if (this.#after === undefined && this.#reducer.keyed) this.#types.add(key);
    return this.#wants(key);
  }

  #wants(key: Key): boolean {
    if (this.#after !== undefined && compareKeys(key, this.#after) <= 0) return false;
    return this.#highest === undefined || compareKeys(key, this.#highest) <= 0;
  }

  #trim(): Subtotal[] {
    const sorted = [...this.#totals.values()].sort(([a], [b]) => compareKeys(a, b));
    if (sorted.length <= this.#most) return sorted;
    sorted.length = this.#most;
    this.#highest = sorted.at(-1)![0];
    this.#totals = new Map(sorted.map((subtotal) => [keyId(subtotal[0]), subtotal]));
    return sorted;
  }
}

/** A key's total so far, how many records are in it and, in a pipeline with a tolerance, how many source rows. */
export type Subtotal = [key: Key, total: unknown, records: number, rows?: number];

type Subtotals = Map<KeyId, Subtotal>;

/** The records also go to other consumers, and to the gather if this throws, so the reducer gets copies. */
export function subtotalsOf(reducer: Reducer, entries: Entry[], countsRows: boolean): Subtotal[] {
  const subtotals: Subtotals = new Map();
  for (const { value, row, sources } of entries) {
    const record = ownCopy(value);
    const key = reducer.key(record);
    const earlier = subtotals.get(keyId(key));
    keepTotal(subtotals, earlier, key, reducer.add(earlier ? earlier[1] : reducer.initial(), record));
    if (countsRows) addRows(subtotals.get(keyId(key))!, sources ?? row);
  }
  return [...subtotals.values()];
}

function keepTotal(subtotals: Subtotals, earlier: Subtotal | undefined, key: Key, total: unknown, records = 1): void {
  if (earlier) {
    earlier[1] = total;
    earlier[2] += records;
  } else {
    subtotals.set(keyId(key), [key, total, records]);
  }
}

const latestRows = new WeakMap<Subtotal, SourceRows>();

/** Records come in source order, so the parts of one row follow each other. */
function addRows(subtotal: Subtotal, rows: SourceRows): void {
  if (latestRows.get(subtotal) !== rows) subtotal[3] = (subtotal[3] ?? 0) + countOf(rows);
  latestRows.set(subtotal, rows);
}
