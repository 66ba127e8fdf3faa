import pMap, { pMapIterable } from 'p-map';
import { PIECES } from '../../../shared/ledger/commit.ts';
import { FIRST_FORMAT, formatOf } from '../../../shared/ledger/format.ts';
import type { Parcel } from '../../../shared/ledger/parcel.ts';
import { hasCleared, sliceName, TRACKS, type Progress } from '../../../shared/ledger/progress.ts';
import { interleaving, piecesByRoot, readSlices, type PieceRef } from '../../../shared/ledger/slices.ts';
import { decodeEntries } from '../../../shared/records/encoding.ts';
import { comparePositions, hasOrigin, inOrder, originPath, type Entry } from '../../../shared/records/entry.ts';
import { rowNumber, type RootPlace } from '../../../shared/records/source-rows.ts';
import type { Bookmark, GatherSlice, Member, Stretch } from '../../../shared/stages/gather.ts';
import type { Runtime } from '../runtime.ts';

const STRETCHES_AHEAD = 4;
const READS_AT_ONCE = 8;

/** The ways to read what was committed for a gather. */
export function gatherInput(
  { run, stage }: Parcel,
  { plan, marks }: Progress,
  { parcels, work, pipeline }: Runtime,
): Pick<GatherSlice, 'stretches' | 'members' | 'arrivals'> {
  const feeds = [...plan.feeds.entries()].filter(([, feed]) => feed.gathers.includes(stage));
  // Copies of one record can go through two gathers and meet again, and each then needs keys of its own.
  const via = formatOf(run) === FIRST_FORMAT ? '' : originPath(stage);

  function decode(bytes: Buffer, place: RootPlace): Entry[] {
    const entries = decodeEntries(bytes);
    if (pipeline.settings.tolerance) for (const entry of entries) entry.sources ??= rowNumber(place, entry.row);
    return entries;
  }

  async function fetch({ pieces, ...stretch }: Omit<Stretch, 'entries'> & { pieces: PieceRef[] }) {
    return {
      ...stretch,
      parts: await pMap(pieces, ({ body, span }) => work.read(body, span), { concurrency: READS_AT_ONCE }),
    };
  }

  async function* stretches(
    [firstFeed, firstSlice, firstRoot]: RootPlace = [0, 0, 0],
    takes = (_feed: string) => true,
  ): AsyncGenerator<Stretch> {
    for (const [feedIndex, feed] of feeds) {
      if (feedIndex < firstFeed || !takes(feed.name)) continue;
      for await (const slice of readSlices(parcels, run, feed, feedIndex === firstFeed ? firstSlice : 0)) {
        const { index } = slice;
        const isFirst = feedIndex === firstFeed && index === firstSlice;
        const nodes = slice.nodes.filter(({ commit }) => !isFirst || commit.root >= firstRoot);
        const stretchesOf = (name: string, folded: boolean) =>
          [...piecesByRoot(nodes, name)].flatMap(([root, all]) =>
            interleaving(all).map((pieces) => ({
              place: [feedIndex, index, root] satisfies RootPlace,
              folded,
              pieces,
            })),
          );
        const all = [...stretchesOf(PIECES.gather(stage), false), ...stretchesOf(PIECES.folded(stage), true)];
        all.sort((a, b) => a.place[2] - b.place[2]);

        for await (const { parts, ...stretch } of pMapIterable(all, fetch, { concurrency: STRETCHES_AHEAD })) {
          yield { ...stretch, entries: inOrder(parts.flatMap((bytes) => decode(bytes, stretch.place))) };
        }
      }
    }
  }

  function memberOf(entry: Entry, place: RootPlace): Member {
    const { row, path } = entry;
    const { name, generation } = plan.feeds[place[0]]!;
    const origin = hasOrigin(path) ? path : originPath([name, generation, place[1], place[2], row, path].join('.'));
    return { ...entry, place, origin: via + origin };
  }

  return {
    stretches,
    async *members({ from: cursor, takes } = {}) {
      const from = cursor as Bookmark | undefined;
      for await (const { place, entries } of stretches(from?.place, takes)) {
        const isFirst = from?.place.join() === place.join();
        for (const entry of entries) if (!isFirst || comparePositions(entry, from) >= 0) yield memberOf(entry, place);
      }
    },
    // The marks were read before this, so a slice that they call cleared has all its pieces here.
    async *arrivals(firstSliceOf) {
      for (const [feedIndex, feed] of feeds) {
        for await (const { index: slice, nodes } of readSlices(parcels, run, feed, firstSliceOf(feed.name))) {
          const pieces = nodes.flatMap(({ commit, body, revision, path }) => {
            const piece = commit.pieces[PIECES.gather(stage)];
            if (!piece) return [];
            const place: RootPlace = [feedIndex, slice, commit.root];
            const members = async () =>
              decode(await work.read(body, piece.span), place).map((entry) => memberOf(entry, place));
            return {
              id: [slice, revision, ...path].join('.'),
              at: commit.effort?.at ?? 0,
              records: piece.records,
              members,
            };
          });
          yield {
            feed: feed.name,
            slice,
            pieces,
            cleared: hasCleared(marks, TRACKS.gather(stage), sliceName({ feed: feed.name, slice })),
          };
        }
      }
    },
  };
}
