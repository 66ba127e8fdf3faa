import { casualtyItem } from '../../shared/runs/casualties.ts';
import { PIECES, type Commit, type Result } from '../../shared/runs/commit.ts';
import type { Entry } from '../../shared/runs/entry.ts';
import type { Parcel } from '../../shared/runs/parcel.ts';
import { ResultBuilder } from '../../shared/runs/result.ts';
import type { Pace } from '../runtime/pace.ts';

const LARGEST_ROOT = 4 * 2 ** 20;
const LARGEST_SLICE = 32 * 2 ** 20;
const DEEPEST_WEIGHED = 20;

interface Root {
  entries: Entry[];
  records: number;
  bytes: number;
}

/** A record that got no further than the gather's cut. */
export interface Casualty {
  entry: Pick<Entry, 'value' | 'line'>;
  kind: 'rejected' | 'failed';
  reason: string;
}

/** Packs what a gather makes into the root parcels of one slice, the same way on every attempt. */
export class Roots {
  readonly #slice: Parcel;
  readonly #pace: Pace;
  readonly #roots = new Map<number, Root>();
  #open = 0;
  #bytes = 0;
  #full = false;

  constructor(slice: Parcel, pace: Pace) {
    this.#slice = slice;
    this.#pace = pace;
  }

  get full(): boolean {
    return this.#full;
  }

  /** @param records how many source records it stands for */
  add(entry: Omit<Entry, 'row'>, records = 1): void {
    if (!this.#fills(this.#open, entry, records)) return;
    this.#full = ++this.#open >= this.#pace.plan.sliceSize || this.#bytes >= LARGEST_SLICE;
  }

  /** A slice has one root parcel for each lane. */
  addToLane(lane: number, entry: Omit<Entry, 'row'>): void {
    this.#full = this.#fills(lane, entry, 1) || this.#bytes >= LARGEST_SLICE;
  }

  /** @param taken how many records went into the roots, when these hold new ones */
  build(next: Commit['next'], { taken = 0, casualties = [] as Casualty[], serial = false } = {}): Result {
    const { stage, gathers } = this.#slice;
    const result = new ResultBuilder(this.#slice);
    for (const [root, { entries }] of this.#roots) {
      result.addChild(entries, { stage, root, gathers, sole: gathers, ...(serial && { serial }) });
    }

    // These are not kept for a redrive, which computes the gather again instead.
    const { counts } = result.commit;
    for (const kind of ['rejected', 'failed'] as const) {
      const own = casualties.filter((each) => each.kind === kind);
      const items = own.map(({ entry, reason }, row) => casualtyItem(stage, { ...entry, row, path: '' }, reason));
      result.addText(PIECES[kind], items);
      counts[kind] = own.length;
    }
    Object.assign(counts, { in: taken + casualties.length, out: taken });
    result.commit.next = next;
    return result.build();
  }

  #fills(index: number, entry: Omit<Entry, 'row'>, records: number): boolean {
    if (!this.#roots.has(index)) this.#roots.set(index, { entries: [], records: 0, bytes: 0 });
    const root = this.#roots.get(index)!;
    const bytes = weigh(entry.value, DEEPEST_WEIGHED);
    root.entries.push({ ...entry, row: root.entries.length });
    root.records += records;
    root.bytes += bytes;
    this.#bytes += bytes;
    return root.records >= this.#pace.parcelSize || root.bytes >= LARGEST_ROOT;
  }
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
