import pMap, { pMapIterable } from 'p-map';
import { PIECES } from '../../shared/runs/commit.ts';
import { decodeEntries } from '../../shared/runs/encoding.ts';
import type { Entry } from '../../shared/runs/entry.ts';
import type { Parcel } from '../../shared/runs/parcel.ts';
import { inOrder } from '../../shared/runs/pieces.ts';
import type { Feed, Plan } from '../../shared/runs/plan.ts';
import { interleaving, piecesByRoot, readSlices, type PieceRef } from '../../shared/runs/slices.ts';
import type { Runtime } from '../runtime/runtime.ts';

/** A root parcel's place among all that can reach a reduce. */
export type RootPlace = [feed: number, slice: number, root: number];

/** Records in source order, or the subtotals of a whole root. A root can come in several stretches. */
export interface Stretch {
  place: RootPlace;
  folded: boolean;
  entries: Entry[];
}

const STRETCHES_AHEAD = 4;
const READS_AT_ONCE = 8;

export interface InputRange {
  /** @default the start */
  from?: RootPlace | undefined;
  /** @default every feed that can reach the stage */
  takes?: (feed: Feed) => boolean;
}

/** All that was committed for a gather, in source order. */
export async function* inputOf(
  { run, stage }: Parcel,
  plan: Plan,
  { parcels, work }: Runtime,
  { from: [firstFeed, firstSlice, firstRoot] = [0, 0, 0], takes = () => true }: InputRange = {},
): AsyncGenerator<Stretch> {
  async function fetch({ pieces, ...stretch }: Omit<Stretch, 'entries'> & { pieces: PieceRef[] }) {
    const parts = await pMap(pieces, ({ blob, span }) => work.read(blob, span), { concurrency: READS_AT_ONCE });
    return { ...stretch, parts };
  }

  for (const [feedIndex, feed] of plan.feeds.entries()) {
    if (feedIndex < firstFeed || !feed.gathers.includes(stage) || !takes(feed)) continue;
    for await (const slice of readSlices(parcels, run, feed, feedIndex === firstFeed ? firstSlice : 0)) {
      const { index } = slice;
      const isFirst = feedIndex === firstFeed && index === firstSlice;
      const nodes = slice.nodes.filter(({ commit }) => !isFirst || commit.root >= firstRoot);
      const stretchesOf = (name: string, folded: boolean) =>
        [...piecesByRoot(nodes, name)].flatMap(([root, all]) =>
          interleaving(all).map((pieces) => ({ place: [feedIndex, index, root] satisfies RootPlace, folded, pieces })),
        );
      const stretches = [...stretchesOf(PIECES.gather(stage), false), ...stretchesOf(PIECES.folded(stage), true)];
      stretches.sort((a, b) => a.place[2] - b.place[2]);

      for await (const { parts, ...stretch } of pMapIterable(stretches, fetch, { concurrency: STRETCHES_AHEAD })) {
        yield { ...stretch, entries: inOrder(parts.flatMap(decodeEntries)) };
      }
    }
  }
}
