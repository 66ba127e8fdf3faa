import type { Doubt } from './doubts.ts';
import type { SourceRows } from './source-rows.ts';

/** What was read for a column of this name. In a group, `member` says for which of its records. */
export type Amount = [column: string, decimals: number, minor: number, member?: number];

/** A record with its place in its root parcel. */
export interface Entry {
  value: unknown;
  /** Its index in the root parcel. */
  row: number;
  /** Where it starts in its file; 0 when it comes from no file. */
  line: number;
  /** Tells apart, and orders, the records that came of one row. */
  path: string;
  /** Attempts spent in the present stage, by step. */
  tries?: Record<string, number> | undefined;
  /** Why it is rejected before any step sees it. */
  problem?: string | undefined;
  /** What the parser found doubtful in it. */
  doubts?: Doubt[] | undefined;
  /** Present only on the way to a second schema with money. */
  amounts?: Amount[] | undefined;
  /** Present only behind a gather, in a pipeline with a tolerance. */
  sources?: SourceRows | undefined;
}

/** A row with its values as the file has them, or a record as a schema and the steps have made it. */
export type RecordForm = 'written' | 'read';

export interface Refused {
  entry: Entry;
  reason: string;
}

export type Position = Pick<Entry, 'row' | 'path'>;

/** Each number is led by a letter for its length, so that paths sort as text the way their numbers do. */
export function extendPath(path: string, index: number): string {
  const digits = index.toString(36);
  return path + String.fromCharCode(96 + digits.length) + digits;
}

const ORIGIN = '@';

/** A path for a record that a gather has moved, so that its idempotency keys stay as they are wherever it lands. */
export function originPath(identity: string): string {
  return `${ORIGIN}${identity}/`;
}

export function hasOrigin(path: string): boolean {
  return path.startsWith(ORIGIN);
}

export function compareText(a: string, b: string): number {
  return a < b ? -1 : Number(a > b);
}

export function comparePositions(a: Position, b: Position): number {
  return a.row - b.row || compareText(a.path, b.path);
}

export function inOrder<T extends Position>(records: T[]): T[] {
  const sorted = records.every((record, index) => index === 0 || comparePositions(records[index - 1]!, record) <= 0);
  return sorted ? records : records.toSorted(comparePositions);
}

export function chunks<T>(all: T[], size: number): T[][] {
  return Array.from({ length: Math.ceil(all.length / size) }, (_, index) =>
    all.slice(index * size, (index + 1) * size),
  );
}
