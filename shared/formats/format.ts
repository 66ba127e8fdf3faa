import { FORMATS } from './option-rule.ts';
import { quoted } from './quoted.ts';
import type { Cursor, Detected, Row, Segment, SegmentLimits, SourceFile } from './reading.ts';

/**
 * A way to write records as bytes. Give it to `read` as its `format`, or to `write`.
 *
 * @example
 * const pairs: Format = {
 *   name: 'pairs',
 *   reader: { line: (text) => Object.fromEntries(new URLSearchParams(text)) },
 *   writer: { record: (record) => `${new URLSearchParams(record as Record<string, string>)}\n` },
 * };
 */
export interface Format {
  /** Small letters and digits. It is also the extension of its outputs. */
  name: string;
  /**
   * Whether all its values are text, as a table's are. Another library's numbers and booleans are then read from text.
   * @default false
   */
  textOnly?: boolean;
  reader?: LineReader | FormatReader;
  writer?: FormatWriter;
}

/** For text with a record on each line. Gzip, the encoding and blank lines are dealt with before it. */
export interface LineReader {
  /** Gives undefined for a line that holds no record. When it throws, that line is rejected. */
  line(text: string, line: number): unknown;
}

/** What one file's survey found out. It is stored, so it is plain JSON. */
export interface Survey<Found> {
  shape: Found;
  /** Where the first record starts. */
  first: Cursor;
  /** For the report. */
  detected: Detected;
  warnings: string[];
}

/** A file is surveyed once and cut in order. Its segments are then parsed side by side, in other processes. */
export interface FormatReader<Found = unknown, Context = unknown> {
  /** @throws UnreadableFile when the file cannot be read, or could be read in two ways. */
  survey(file: SourceFile, context: Context): Promise<Survey<Found>>;
  /** Finds the boundaries of records. The segments must be the same on every attempt, wherever it resumes. */
  cut(file: SourceFile, shape: Found, from: Cursor, limits: SegmentLimits): AsyncIterable<Segment>;
  parse(segment: Segment, shape: Found, context: Context): Row[];
}

export interface WriteOptions {
  /** Those of the output's schema, or of its `columns` option. */
  columns: readonly string[] | undefined;
  /** Present when text is to be written with no guard against formulas. */
  unguarded?: true;
}

/** Records are written side by side, in the stages that make them, and joined in source order as the run ends. */
export interface FormatWriter {
  /** @default none */
  contentType?: string;
  /** The record's text, with its line ending. When it throws, that record fails. */
  record(record: unknown, options: WriteOptions & { hasSchema: boolean }): string;
  /**
   * Makes the file. Each call of `texts` gives the records' texts from the start, whole records at a time.
   * @default the texts, end to end
   */
  join?(texts: () => AsyncIterable<Buffer>, options: WriteOptions): AsyncIterable<Uint8Array | string>;
}

/** Why a value is no format that can do this, if it is not. */
export function formatProblem(format: Format, part: 'reader' | 'writer'): string | undefined {
  const { name, [part]: given = {} } = format;
  if (typeof name !== 'string' || !/^[a-z][a-z\d]*$/.test(name) || [...FORMATS, 'files'].includes(name)) {
    return `a format of your own needs a name of small letters and digits that no built-in one has, got ${quoted(name)}.`;
  }
  const functions = part === 'writer' ? ['record'] : 'line' in given ? ['line'] : ['survey', 'cut', 'parse'];
  const missing = functions.filter((each) => typeof Reflect.get(given, each) !== 'function');
  return missing.length > 0 ? `the format "${name}" needs a ${part} with ${missing.join(', ')}.` : undefined;
}
