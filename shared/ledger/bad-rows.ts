import pMap from 'p-map';
import { countOf, NO_ROOT, rowNumber, type RootPlace } from '../records/source-rows.ts';
import type { Span } from '../services/objects.ts';
import type { Blamed, Stored } from './commit.ts';
import type { Node } from './items/parcels.ts';
import { isSlice } from './parcel.ts';
import type { Services } from './services.ts';

const READS_AT_ONCE = 8;

/** The source rows of which anything was rejected or has failed, each once. */
export class BadRows {
  readonly #found: { place: RootPlace; blamed: Blamed | Span; body: Stored['body'] }[] = [];
  /** The records of commits that name no rows, as those of format 1 may not. Each counts as one. */
  #unnamed = 0;

  add(kind: 'rejected' | 'failed', node: Pick<Node, 'commit' | 'body' | 'path'>, feed: number, slice: number): void {
    const { commit, body } = node;
    const blamed = commit.blamed?.[kind];
    if (blamed) this.#found.push({ place: [feed, slice, isSlice(node) ? NO_ROOT : commit.root], blamed, body });
    else this.#unnamed += commit.counts[kind];
  }

  async count(work: Services['work']): Promise<number> {
    const parts = await pMap(
      this.#found,
      async ({ place, blamed, body }) => {
        const { rows, sources }: Blamed = 'rows' in blamed ? blamed : JSON.parse(String(await work.read(body, blamed)));
        return [...sources, ...rows.map((row) => rowNumber(place, row))];
      },
      { concurrency: READS_AT_ONCE },
    );
    const all = parts.flat();
    const folded = countOf(all.filter((rows) => typeof rows !== 'number'));
    // A Set has room for fewer rows than a file can have.
    const sorted = Float64Array.from(all.filter((row) => typeof row === 'number')).sort();
    return sorted.reduce((sum, row, index) => sum + Number(row !== sorted[index - 1]), this.#unnamed + folded);
  }
}
