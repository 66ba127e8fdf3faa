import { MAX_SLICES } from '../../graph/description.ts';
import type { Arrivals, Cut, GatherSlice, Member, NoResult } from '../gather.ts';
import { Roots } from '../roots.ts';

/** For each feed: its first slice that may still hold something, and how much of each piece since has been taken. */
type Taken = Record<string, { from: number; records: Record<string, number> }>;

type Waiting = Arrivals['pieces'][number] & { feed: string; left: number };

const LOOK_SECONDS = { least: 1, most: 5, idle: 60 };
/** While nothing arrives, as behind an approval, the wait grows by a second for this many looks. */
const LOOKS_PER_SLOWING = 12;

/** Looks at what has arrived, again and again, until there is a full batch, an overdue one, or the end. */
export async function timedBatching(slice: GatherSlice, size: number, maxWaitMs: number): Promise<Cut | NoResult> {
  const { complete } = slice;
  const putOffSeconds = Math.min(LOOK_SECONDS.most, Math.max(LOOK_SECONDS.least, Math.floor(maxWaitMs / 4000)));
  // A trickle that goes on for days must leave slices enough for the rest.
  if (!complete && slice.number >= MAX_SLICES / 2) return { putOffSeconds };

  const kept = slice.cursor as { key: string; bytes: number } | undefined;
  const { pieces, taken } = await look(slice, kept ? JSON.parse(String(await slice.fetch(kept.key, kept.bytes))) : {});
  const waiting = pieces.reduce((sum, { left }) => sum + left, 0);
  const inFullBatches = waiting - (waiting % size);
  const due = complete || Date.now() - arrivalOf(inFullBatches, pieces) >= maxWaitMs ? waiting : inFullBatches;
  const slowed = waiting === 0 ? Math.min(LOOK_SECONDS.idle, Math.floor(slice.round / LOOKS_PER_SLOWING)) : 0;
  if (due === 0 && !complete) return { putOffSeconds: Math.max(putOffSeconds, slowed) };

  const roots = new Roots(slice);
  let members: Member[] = [];
  let packed = 0;
  for await (const member of take(pieces, taken)) {
    if (members.push(member) < Math.min(size, due - packed)) continue;
    packed += roots.addGroup(
      members.map(({ value }) => value),
      members,
    );
    members = [];
    if (packed === due || roots.full) break;
  }

  if (complete && packed === waiting) return { roots, taken: packed };
  const [key, bytes] = [`${slice.run.id}/${crypto.randomUUID()}`, Buffer.from(JSON.stringify(taken))];
  await slice.keep(key, bytes);
  return { roots, cursor: { key, bytes: bytes.length }, taken: packed };
}

async function* take(pieces: Waiting[], taken: Taken): AsyncGenerator<Member> {
  for (const piece of pieces) {
    const { records } = taken[piece.feed]!;
    for (const member of (await piece.members()).slice(-piece.left)) {
      records[piece.id] = (records[piece.id] ?? 0) + 1;
      yield member;
    }
  }
}

/** When the record at this place in the line arrived. */
function arrivalOf(index: number, pieces: Waiting[]): number {
  let passed = 0;
  return pieces.find(({ left }) => (passed += left) > index)?.at ?? Infinity;
}

async function look(slice: GatherSlice, before: Taken): Promise<{ pieces: Waiting[]; taken: Taken }> {
  const earlier = (feed: string) => (Object.hasOwn(before, feed) ? before[feed]! : { from: 0, records: {} });
  const taken = new Map(
    Object.entries(before).map(([feed, { from }]): [string, Taken[string]] => [feed, { from, records: {} }]),
  );
  const waiting: Waiting[] = [];

  for await (const { feed, slice: index, cleared, pieces } of slice.arrivals((name) => earlier(name).from)) {
    const now = taken.get(feed) ?? { from: 0, records: {} };
    taken.set(feed, now);
    const own = pieces.map((piece) => ({
      ...piece,
      feed,
      left: piece.records - (earlier(feed).records[piece.id] ?? 0),
    }));
    if (cleared && index === now.from && own.every(({ left }) => left === 0)) now.from++;
    else for (const { id, records, left } of own) now.records[id] = records - left;
    waiting.push(...own.filter(({ left }) => left > 0));
  }
  return { pieces: waiting.sort((a, b) => a.at - b.at), taken: Object.fromEntries(taken) };
}
