import { createHash } from 'node:crypto';
import type { Segment } from '../formats/reading.ts';
import type { Span } from '../services/objects.ts';
import type { UploadInfo } from '../steps/resource.ts';
import type { RunContext } from '../steps/step.ts';

export interface Source {
  bucket: string;
  key: string;
  bytes: number;
  versionId?: string | undefined;
  eTag?: string | undefined;
  metadata?: Record<string, string> | undefined;
}

/** What every message says of its run. */
export interface RunRef {
  id: string;
  revision: number;
  /** Absent in format 1. */
  format?: number | undefined;
  source: Source;
  /** The pipeline's shape when the run began. */
  shape: string;
  /** When the run's working data may be deleted, in epoch seconds. */
  ttl: number;
  /** How many runs led to this one, each by uploading the next. */
  hops: number;
  /** Other runs' parcels make way for its own. */
  urgent?: boolean | undefined;
}

/**
 * A parcel's place in its run. A feed (the source, or a gather) is cut into slices. A slice has the empty path, its
 * children are root parcels, and each further number picks a child of the parcel before it.
 */
export interface Address {
  feed: string;
  /** The revision that last computed the feed from the start. */
  generation: number;
  slice: number;
  revision: number;
  path: number[];
}

/** What a parcel holds. */
export interface Contents {
  records: number;
  /** The least and greatest source line. */
  lines: [first: number, last: number];
  /** Present when it holds part of a file that has yet to be parsed. With a range, those bytes are still in the file. */
  segment?: Pick<Segment, 'line' | 'meta'> & { range?: Span | undefined };
}

/** What a parent says about a child. */
export interface Label extends Contents {
  stage: string;
  /** The root parcel, within the slice, that its records came in. */
  root: number;
  /** The gathers that wait for it. */
  gathers: string[];
  /** The gathers that no other parcel of its root can reach, so that it may fold its records itself. */
  sole: string[];
  /** Its parent's process died, so it runs in a process of its own. */
  suspect?: boolean;
  /** It is sent only when these siblings, and all that came of them, are done. */
  after?: number[] | undefined;
  /** The parcels that it splits into run one after another. */
  serial?: boolean | undefined;
  /** It is of a branch, and reports to its fork, which counts its records' fate. */
  branch?: boolean | undefined;
}

/** Small payload travels in the message, as base64. Large payload stays in the work bucket. */
export type Payload = { inline: string } | { key: string; span: Span };

export interface Parcel extends Label {
  run: RunRef;
  address: Address;
  payload?: Payload | undefined;
  /** How many times it has been put off with nothing done. */
  round: number;
  /** Present when its stage drops parcels: whether there was room for it. */
  slot?: 'taken' | 'refused' | undefined;
}

export function uploadInfo({ bucket, key, bytes, metadata = {} }: Source): UploadInfo {
  return { bucket, key, bytes, metadata };
}

export function runContextOf({ id, revision, source: { bucket, key, bytes } }: RunRef): RunContext {
  return { id, revision, source: { bucket, key, bytes } };
}

export function isSlice({ path }: Pick<Address, 'path'>): boolean {
  return path.length === 0;
}

export function sliceParcel(run: RunRef, feed: { name: string; generation: number; gathers: string[] }, slice: number) {
  const address = { feed: feed.name, generation: feed.generation, slice, revision: run.revision, path: [] };
  const label: Label = { stage: feed.name, root: 0, records: 0, lines: [0, 0], gathers: feed.gathers, sole: [] };
  return { ...label, run, address, round: 0 } satisfies Parcel;
}

/** Names a parcel for a person. */
export function describeParcel({ stage, address, lines: [first, last], segment }: Parcel): string {
  const name = `Parcel ${[address.slice, ...address.path].join('.')} of stage "${stage}"`;
  if (first === 0) return name;
  if (segment) return `${name} (from line ${first})`;
  return first === last ? `${name} (line ${first})` : `${name} (lines ${first} to ${last})`;
}

/** A repeated event is the same run, and a new upload of the same key is a new one. */
export function runIdOf(bucket: string, key: string, version: string): string {
  return createHash('sha256')
    .update(JSON.stringify([bucket, key, version]))
    .digest('hex')
    .slice(0, 20);
}

/** The user metadata, and the variable in a function, that count how many runs led to an upload. */
export const HOPS = { metadata: 'millrace-hops', variable: 'MILLRACE_HOPS', most: 16 };
