import type { Encoding } from './bytes/encoding-names.ts';
import type { Doubt } from '../records/doubts.ts';
import type { Convention } from './fields/convention.ts';

export interface SourceFile {
  name: string;
  size: number;
  /** The bytes from `start` up to, and without, `end`. Its errors reach the caller unchanged. */
  open(start?: number, end?: number): AsyncIterable<Uint8Array>;
}

/** A file that no retry can read. It fails the run once, with this message. */
export class UnreadableFile extends Error {
  override readonly name = 'UnreadableFile';
}

/** Where to go on reading. The offset counts bytes after decompression. */
export type Cursor = { offset: number; line: number; place?: Place };

/** What the rows above a point in a table mean for the rows below it. */
export type Place = {
  /** Whether the row just above is empty. */
  afterGap?: boolean;
  /** The line of a later header, when one is in force. */
  headerLine?: number;
  /** For each field under that header, the index of the table's column or -1, joined by commas. */
  order?: string;
  /** Whether a line over the limit of a record stands here. Its segment holds only its start. */
  isTooLong?: boolean;
};

/** An open run may hold a dialect, a table or a storage of an earlier release, so what is added to them is optional. */
export interface Dialect {
  delimiter: string;
  quotes: boolean;
  /** Whether the file puts a space after each delimiter. */
  padded: boolean;
  /** Whether fields are quoted with `'`. */
  singleQuotes?: boolean;
  /** Absent while neither the file nor an option has settled it. */
  escape?: 'backslash' | 'none';
  /** Whether a pair of quotes around lines that look like rows is taken for two stray ones. */
  wary?: boolean;
  /** Whether the first rows show a writer that knows the rules of quoting, so that it takes more to doubt a pair. */
  quotesWell?: boolean;
}

export interface Table {
  /** The header's cells, trimmed. */
  header: string[];
  /** How many fields most rows have. It differs from the header's count only by trailing separators. */
  width: number;
  /** What each column holds in the first rows, a letter for each: see `columnKinds`. */
  kinds?: string;
  /** How many of the first rows end before the last named column. */
  shortCount?: number;
  /** Whether any column of the first rows, read or not, has a number such as `2,5`. */
  hasDecimalComma?: boolean;
  /** The options of these names. */
  shortRows?: 'fill' | 'reject' | undefined;
  longRows?: 'keep' | 'reject' | undefined;
  laterHeaders?: 'follow' | 'ignore' | undefined;
  totalRows?: 'keep' | 'reject' | undefined;
  /** How the last rows start, as written, that are labelled as totals or as a trailer. */
  totals?: { start: string; label: string }[];
}

export interface TextStorage {
  gzip: boolean;
  encoding: Encoding;
  /** Where the text ends, when an end-of-file mark follows it. */
  end?: number;
}

export type Shape =
  | { format: 'empty' }
  | ({ format: 'csv'; dialect: Dialect; table: Table } & TextStorage)
  | ({ format: 'jsonl' | 'lines' } & TextStorage)
  | ({ format: 'json'; within: 'array' | 'nested array' | 'nothing' } & TextStorage)
  /** Of a user's format, whose own findings these are. */
  | { format: 'own'; found: unknown }
  | { format: 'xlsx'; part: string; table: Table; counts1904: boolean };

export type Detected = Record<string, string | number | boolean | Record<string, Convention>>;

/** All that a survey learns about a file, as plain JSON. */
export interface Layout {
  /** For the report. */
  detected: Detected;
  warnings: string[];
  shape: Shape;
  /** Where the first record starts. */
  first: Cursor;
  /** The conventions that options, or a workbook, fix for every column. */
  given: Convention;
  /** What the file's values settle, by the schema's name for the column. */
  conventions: Record<string, Convention>;
}

/** One root parcel's worth of raw input. */
export interface Segment {
  bytes: Uint8Array;
  /** Set only when `bytes` are exactly the file's bytes from this offset on. */
  start?: number;
  line: number;
  /** Undefined when the file ends with this segment. */
  next: Cursor | undefined;
  meta?: Record<string, string | number | boolean>;
}

export interface SegmentLimits {
  records: number;
  bytes: number;
}

export interface Row {
  /** Where the record starts, as an editor counts. */
  line: number;
  value: unknown;
  /** Why the row is rejected. `value` is then what was there. */
  problem?: string;
  /** They count only if the schema then takes the row. */
  doubts?: Doubt[];
}
