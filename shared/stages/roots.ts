import type { Entry } from '../records/entry.ts';
import { rowsOfGroup } from '../records/source-rows.ts';
import { amountsOfGroup } from '../steps/running/amounts.ts';
import { bookmarkOf, hashedOrigin, type Cut, type GatherSlice, type Member, type SliceSizes } from './gather.ts';

const LARGEST_ROOT = 4 * 2 ** 20;
const LARGEST_SLICE = 32 * 2 ** 20;
const DEEPEST_WEIGHED = 20;

interface Root {
  entries: Entry[];
  records: number;
  bytes: number;
}

/** Packs what a gather makes into the root parcels of one slice, the same way on every attempt. */
export class Roots {
  readonly #sizes: SliceSizes;
  readonly #roots = new Map<number, Root>();
  #open = 0;
  #bytes = 0;
  #full = false;

  constructor(sizes: SliceSizes) {
    this.#sizes = sizes;
  }

  *[Symbol.iterator](): Generator<[root: number, entries: Entry[]]> {
    for (const [root, { entries }] of this.#roots) yield [root, entries];
  }

  get full(): boolean {
    return this.#full;
  }

  /** @param records how many source records it stands for */
  add(entry: Omit<Entry, 'row'>, records = 1): void {
    if (!this.#fills(this.#open, entry, records)) return;
    this.#full = ++this.#open >= this.#sizes.sliceSize || this.#bytes >= LARGEST_SLICE;
  }

  /** Adds one record that stands for these, and gives how many they are. Its line is that of the first. */
  addGroup(value: unknown, members: Member[]): number {
    // A group of the same records has the same idempotency keys, whichever revision made it.
    const path = hashedOrigin(members.map(({ origin }) => origin).join());
    const carried = { amounts: amountsOfGroup(members), sources: rowsOfGroup(members) };
    this.add({ value, line: members[0]!.line, path, ...carried }, members.length);
    return members.length;
  }

  /** A slice has one root parcel for each lane. */
  addToLane(lane: number, entry: Omit<Entry, 'row'>): void {
    this.#full = this.#fills(lane, entry, 1) || this.#bytes >= LARGEST_SLICE;
  }

  #fills(index: number, entry: Omit<Entry, 'row'>, records: number): boolean {
    if (!this.#roots.has(index)) this.#roots.set(index, { entries: [], records: 0, bytes: 0 });
    const root = this.#roots.get(index)!;
    const bytes = weigh(entry.value, DEEPEST_WEIGHED);
    root.entries.push({ ...entry, row: root.entries.length });
    root.records += records;
    root.bytes += bytes;
    this.#bytes += bytes;
    return root.records >= this.#sizes.parcelSize || root.bytes >= LARGEST_ROOT;
  }
}

/** Passes records on unchanged, until the slice is full. With `laneOf`, each goes in the root parcel of its lane. */
export async function passOn(
  slice: GatherSlice,
  {
    takes,
    problem,
    laneOf,
  }: { takes?: (feed: string) => boolean; problem?: string | undefined; laneOf?: (record: unknown) => number } = {},
): Promise<Cut> {
  const roots = new Roots(slice);
  for await (const member of slice.members({ from: slice.cursor, takes })) {
    if (roots.full) return { roots, cursor: bookmarkOf(member) };
    const { value, line, origin, amounts, sources } = member;
    const entry = { value, line, path: origin, problem, amounts, sources };
    if (laneOf) roots.addToLane(laneOf(value), entry);
    else roots.add(entry);
  }
  return { roots };
}

/** Roughly the bytes of a value. Those of its piece would depend on how faults had split its parcel. */
function weigh(value: unknown, depth: number, seen = new Set<object>()): number {
  if (typeof value === 'string') return value.length;
  if (typeof value !== 'object' || value === null || depth === 0 || seen.has(value)) return 8;
  if (ArrayBuffer.isView(value)) return value.byteLength;

  seen.add(value);
  const parts: unknown[] = value instanceof Map || value instanceof Set ? [...value] : Object.values(value);
  return parts.reduce<number>((sum, part) => sum + weigh(part, depth - 1, seen), 8);
}
