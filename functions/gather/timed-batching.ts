import { PIECES, type Piece, type Stored } from '../../shared/runs/commit.ts';
import { decodeEntries } from '../../shared/runs/encoding.ts';
import type { Parcel } from '../../shared/runs/parcel.ts';
import { MAX_SLICES, type Feed } from '../../shared/runs/plan.ts';
import { isFed, sliceName, type Progress } from '../../shared/runs/progress.ts';
import { readSlices } from '../../shared/runs/slices.ts';
import { hasCleared, TRACKS } from '../../shared/runs/standing.ts';
import type { Gathering } from '../../shared/steps/gathering.ts';
import type { RootPlace } from '../reduce/input.ts';
import type { Cut } from '../runtime/feed.ts';
import type { Runtime } from '../runtime/runtime.ts';
import { addGroup } from './grouping.ts';
import { memberOf, type Member } from './members.ts';
import { Roots } from './roots.ts';

/** For each feed: its first slice that may still hold something, and how much of each piece since has been taken. */
type Taken = Record<string, { from: number; records: Record<string, number> }>;

interface Arrival {
  feed: Feed;
  place: RootPlace;
  id: string;
  at: number;
  blob: Stored['blob'];
  piece: Piece;
  left: number;
}

const LOOK_SECONDS = { least: 1, most: 5, idle: 60 };
/** While nothing arrives, as behind an approval, the wait grows by a second for this many looks. */
const LOOKS_PER_SLOWING = 12;

/** Looks at what has arrived, again and again, until there is a full batch, an overdue one, or the end. */
export function timedBatching({ size, maxWaitMs }: Extract<Gathering, { how: 'timed' }>, runtime: Runtime): Cut {
  const { work } = runtime;
  const putOffSeconds = Math.min(LOOK_SECONDS.most, Math.max(LOOK_SECONDS.least, Math.floor(maxWaitMs / 4000)));

  async function* take(arrivals: Arrival[], taken: Taken): AsyncGenerator<Member> {
    for (const { feed, place, id, blob, piece, left } of arrivals) {
      const { records } = taken[feed.name]!;
      for (const entry of decodeEntries(await work.read(blob, piece.span)).slice(-left)) {
        records[id] = (records[id] ?? 0) + 1;
        yield memberOf(entry, place, feed);
      }
    }
  }

  return async (slice, pace) => {
    const ended = isFed(pace, slice.stage);
    // A trickle that goes on for days must leave slices enough for the rest.
    if (!ended && slice.address.slice >= MAX_SLICES / 2) return { putOffSeconds };

    const kept = pace.cursor as { key: string; bytes: number } | undefined;
    const before: Taken = kept ? JSON.parse(String(await work.read(kept, [0, kept.bytes]))) : {};
    const { arrivals, taken } = await look(slice, pace, before, runtime);
    const waiting = arrivals.reduce((sum, { left }) => sum + left, 0);
    const inFullBatches = waiting - (waiting % size);
    const due = ended || Date.now() - arrivalOf(inFullBatches, arrivals) >= maxWaitMs ? waiting : inFullBatches;
    const slowed = waiting === 0 ? Math.min(LOOK_SECONDS.idle, Math.floor(slice.round / LOOKS_PER_SLOWING)) : 0;
    if (due === 0 && !ended) return { putOffSeconds: Math.max(putOffSeconds, slowed) };

    const roots = new Roots(slice, pace);
    let members: Member[] = [];
    let packed = 0;
    for await (const member of take(arrivals, taken)) {
      if (members.push(member) < Math.min(size, due - packed)) continue;
      packed += addGroup(roots, { value: members.map(({ value }) => value), members });
      members = [];
      if (packed === due || roots.full) break;
    }

    if (ended && packed === waiting) return roots.build(null, { taken: packed });
    const { key, bytes } = await work.put(`${slice.run.id}/${crypto.randomUUID()}`, Buffer.from(JSON.stringify(taken)));
    return roots.build({ cursor: { key, bytes } }, { taken: packed });
  };
}

/** When the record at this place in the line arrived. */
function arrivalOf(index: number, arrivals: Arrival[]): number {
  let passed = 0;
  return arrivals.find(({ left }) => (passed += left) > index)?.at ?? Infinity;
}

/** The marks were read before this, so a slice that they call cleared has all its pieces here. */
async function look({ run, stage }: Parcel, { plan, marks }: Progress, before: Taken, { parcels }: Runtime) {
  const arrivals: Arrival[] = [];
  const taken: Taken = {};

  for (const [feedIndex, feed] of plan.feeds.entries()) {
    if (!feed.gathers.includes(stage)) continue;
    const earlier = Object.hasOwn(before, feed.name) ? before[feed.name]! : { from: 0, records: {} };
    const now: Taken[string] = (taken[feed.name] = { from: earlier.from, records: {} });

    for await (const { index, nodes } of readSlices(parcels, run, feed, earlier.from)) {
      const own = nodes.flatMap(({ commit, blob, revision, path }): Arrival[] => {
        const piece = commit.pieces[PIECES.gather(stage)];
        if (!piece) return [];
        const id = [index, revision, ...path].join('.');
        const left = piece.records - (earlier.records[id] ?? 0);
        return [{ feed, place: [feedIndex, index, commit.root], id, at: commit.effort?.at ?? 0, blob, piece, left }];
      });

      const cleared = hasCleared(marks, TRACKS.gather(stage), sliceName({ feed: feed.name, slice: index }));
      if (cleared && index === now.from && own.every(({ left }) => left === 0)) now.from++;
      else for (const { id, piece, left } of own) now.records[id] = piece.records - left;
      arrivals.push(...own.filter(({ left }) => left > 0));
    }
  }
  return { arrivals: arrivals.sort((a, b) => a.at - b.at), taken };
}
