import type { Segment } from '../formats/reading.ts';
import type { UploadInfo } from '../steps/resource.ts';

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

export type Span = [start: number, end: number];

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
  /** It answers to a parallel stage, which counts its records' fate. */
  branch?: boolean | undefined;
}

/** Small cargo travels in the message, as base64. Large cargo stays in the work bucket. */
export type Cargo = { inline: string } | { key: string; span: Span };

export interface Parcel extends Label {
  run: RunRef;
  address: Address;
  cargo?: Cargo | undefined;
  /** How many times it has been put off with nothing done. */
  round: number;
  /** Present when its stage drops parcels: whether there was room for it. */
  seat?: 'taken' | 'refused' | undefined;
}

export function uploadInfo({ bucket, key, bytes, metadata = {} }: Source): UploadInfo {
  return { bucket, key, bytes, metadata };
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
