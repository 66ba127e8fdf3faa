import { createHash } from 'node:crypto';
import type { GatherRole } from '../graph/description.ts';
import type { Doubt } from '../records/doubts.ts';
import { originPath, type Entry, type Position } from '../records/entry.ts';
import { messageOf, Rejection } from '../records/errors.ts';
import type { RootPlace } from '../records/source-rows.ts';
import type { TimeLimits } from '../steps/running/attempt.ts';
import type { RunContext, StepLogger } from '../steps/step.ts';

/** Records in source order, or the subtotals of a whole root. A root can come in several stretches. */
export interface Stretch {
  place: RootPlace;
  folded: boolean;
  entries: Entry[];
}

/** Where the next slice starts. */
export interface Bookmark extends Position {
  place: RootPlace;
}

/** One record of a gather's input. */
export interface Member extends Entry, Bookmark {
  /** The path that it keeps from here on. */
  origin: string;
}

/** What has been left for a gather in one slice of another feed, so far. */
export interface Arrivals {
  feed: string;
  slice: number;
  /** Whether nothing more will come of that slice. */
  cleared: boolean;
  pieces: { id: string; at: number; records: number; members(): Promise<Member[]> }[];
}

/** One slice of a gather that is to be cut, and what the engine offers for that. */
export interface GatherSlice extends TimeLimits, SliceSizes {
  stage: string;
  number: number;
  /** How many times it has been put off. */
  round: number;
  /** What the slice before it left. Undefined for the first. */
  cursor: unknown;
  /** Whether all of its input is there. Only an eager gather is cut before that. */
  complete: boolean;
  /** Whether what it gives can get to a sink, a tap or an approval. */
  beforeEffects: boolean;
  /** The run began in format 1, where a result's idempotency keys came from its place. It keeps them. */
  keysByPlace: boolean;
  run: RunContext;
  logger: StepLogger;
  stretches(): AsyncIterable<Stretch>;
  /** In source order. `from` is a bookmark, and `takes` picks feeds by name. */
  members(range?: { from?: unknown; takes?: (feed: string) => boolean }): AsyncGenerator<Member>;
  arrivals(firstSliceOf: (feed: string) => number): AsyncIterable<Arrivals>;
  /** For what is too large for a cursor. A key starts with the run's ID. */
  keep(key: string, bytes: Buffer): Promise<unknown>;
  fetch(key: string, bytes: number): Promise<Buffer>;
}

export interface SliceSizes {
  /** The most records in a root parcel. */
  parcelSize: number;
  /** The most root parcels in a slice. */
  sliceSize: number;
}

/** A record that got no further than the gather's cut. A redrive computes the gather again instead of sending it. */
export interface SetAside {
  entry: Pick<Entry, 'value' | 'line' | 'sources'>;
  kind: 'rejected' | 'failed' | 'filtered';
  reason: string;
}

/** What a gather made of one slice. It must be the same on every attempt. */
export interface Cut {
  /** The records of each root parcel, by its number. */
  roots: Iterable<[root: number, entries: Entry[]]>;
  /** Where the next slice starts. Undefined when this is the last. */
  cursor?: unknown;
  /** How many records went into the roots, when these hold new ones. */
  taken?: number;
  setAside?: Iterable<SetAside> | AsyncIterable<SetAside>;
  doubts?: Doubt[];
  /** Makes the run end as failed, once the rest of it is done. */
  error?: string | undefined;
}

/** Nothing could be done yet, so the same parcel comes again; or the run cannot go on, for this reason. */
export type NoResult = { putOffSeconds: number } | { failRun: string };

/** A word's own logic for the primitive `gather`. */
export interface Gather {
  role: GatherRole;
  /** Tells it from other gathers of its stage's kind, whose cursors would mean nothing to it. It is part of the shape. */
  manner?: string;
  /** Whether the numbers in the records that it gives can differ from those in the records that it took. */
  computes?: boolean;
  /** Each record that it gives passes for all the records of a key, even when one of those has failed before it. */
  makesWholes?: boolean;
  /** Only its code knows whether it does, so the report warns of it and `check` does not. */
  mayMakeWholes?: boolean;
  /** It is cut before all its input is there. */
  eager?: boolean;
  /** Its slices go one after another, and a record that waits or fails holds back the later ones with its key. */
  orderKey?: (record: never) => unknown;
  /** It takes none of its records for as long as one that could have reached it has failed. */
  waitsForGaps?: boolean;
  /** What the report says when it went on to an effect without such a record. */
  gapWarning?: string | undefined;
  /** Folds all of a root's records where they are produced. When it throws, they travel to the gather instead. */
  fold?: (entries: Entry[], countsRows: boolean) => { subtotals: unknown[]; doubts: Doubt[] };
  cut(slice: GatherSlice): Promise<Cut | NoResult>;
}

export function setAsideFor(entry: SetAside['entry'], error: unknown): SetAside {
  return { entry, kind: error instanceof Rejection ? 'rejected' : 'failed', reason: messageOf(error) };
}

export function bookmarkOf({ place, row, path }: Member): Bookmark {
  return { place, row, path };
}

export function hashedOrigin(identity: string, content: Buffer | string = ''): string {
  return originPath(createHash('sha256').update(identity).update(content).digest('base64url').slice(0, 22));
}
