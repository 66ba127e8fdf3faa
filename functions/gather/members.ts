import { createHash } from 'node:crypto';
import { comparePositions, hasOrigin, originPath, type Entry, type Position } from '../../shared/runs/entry.ts';
import type { Parcel } from '../../shared/runs/parcel.ts';
import type { Feed, Plan } from '../../shared/runs/plan.ts';
import { inputOf, type InputRange, type RootPlace } from '../reduce/input.ts';
import type { Runtime } from '../runtime/runtime.ts';

/** Where the next slice starts. */
export interface Bookmark extends Position {
  place: RootPlace;
}

/** One record of a gather's input. */
export interface Member extends Entry, Bookmark {
  /** The path that it keeps from here on. */
  origin: string;
}

export function memberOf(entry: Entry, place: RootPlace, { name, generation }: Feed): Member {
  const { row, path } = entry;
  const origin = hasOrigin(path) ? path : originPath([name, generation, place[1], place[2], row, path].join('.'));
  return { ...entry, place, origin };
}

function hashedOrigin(identity: string, content: Buffer | string = ''): string {
  return originPath(createHash('sha256').update(identity).update(content).digest('base64url').slice(0, 22));
}

/** A group of the same records has the same idempotency keys, whichever revision made it. */
export function groupOrigin(members: Member[]): string {
  return hashedOrigin(members.map(({ origin }) => origin).join());
}

/** So has what a generator yields, when it is the same and comes at the same point after the same record. */
export function outputOrigins(): (after: Member | undefined, content: Buffer) => string {
  let latest: Member | undefined;
  let number = 0;
  let outsideRecords = 0;
  return (after, content) => {
    if (after !== latest) [latest, number] = [after, 0];
    const place = after ? `${after.origin}${number++}` : String(outsideRecords++);
    return hashedOrigin(place, content);
  };
}

export function bookmarkOf({ place, row, path }: Member): Bookmark {
  return { place, row, path };
}

/** A gather's input in source order, from a bookmark on. */
export async function* membersOf(
  slice: Parcel,
  plan: Plan,
  runtime: Runtime,
  { cursor, takes }: { cursor?: unknown } & Pick<InputRange, 'takes'> = {},
): AsyncGenerator<Member> {
  const from = cursor as Bookmark | undefined;
  for await (const { place, entries } of inputOf(slice, plan, runtime, { from: from?.place, takes })) {
    const isFirst = from?.place.join() === place.join();
    for (const entry of entries) {
      if (!isFirst || comparePositions(entry, from) >= 0) yield memberOf(entry, place, plan.feeds[place[0]]!);
    }
  }
}
