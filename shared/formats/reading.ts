import type { Convention, DateOrder, DecimalMark } from './fields/convention.ts';
import { isTimeZone } from './fields/time-zone.ts';
import { encodingNamed, ENCODINGS, type Encoding } from './bytes/encoding-names.ts';
import { quoted } from './quoted.ts';

export interface SourceFile {
  name: string;
  size: number;
  /** The bytes from `start` up to, and without, `end`. Its errors reach the caller unchanged. */
  open(start?: number, end?: number): AsyncIterable<Uint8Array>;
}

const FORMATS = ['csv', 'tsv', 'jsonl', 'json', 'lines', 'xlsx'] as const;
export type Format = (typeof FORMATS)[number];

export interface ReadOptions {
  /**
   * What the files hold. Gzip and workbooks are recognised whatever this says.
   * @default detected from the content, then the extension
   */
  format?: Format;
  /**
   * The encoding of text that has no byte-order mark, such as `'windows-1251'` or `'shift_jis'`.
   * @default detected: UTF-8, UTF-16 or Windows-1252
   */
  encoding?: string;
  /**
   * The one character between the fields of a table.
   * @default detected: comma, semicolon, tab or pipe
   */
  delimiter?: string;
  /**
   * With `false`, a double quote in a table is a character like any other.
   * @default true
   */
  quotes?: boolean;
  /**
   * The line, or the sheet's row, that holds the column names, counted from 1.
   * @default detected
   */
  headerLine?: number;
  /**
   * The column names, in order, of a table that has no header.
   * @default the names in the header
   */
  columns?: readonly string[];
  /**
   * The name of the workbook's sheet to read.
   * @default the first visible sheet
   */
  sheet?: string;
  /**
   * The keys that lead to the array of records in a JSON document, as `'data.items'` or `['data', 'items']`.
   * With `[]` the document itself is the record.
   * @default the top of the document
   */
  path?: string | readonly string[];
  /**
   * Whether `03/04/2026` starts with the day or the month.
   * @default settled for each column from its values
   */
  dateOrder?: DateOrder;
  /**
   * The mark before the fraction of a number written as text.
   * @default settled for each column from its values
   */
  decimalMark?: DecimalMark;
  /**
   * The zone of times that state no offset, such as `'Europe/London'`.
   * @default 'UTC'
   */
  timeZone?: string;
}

/** A file that no retry can read. It fails the run once, with this message. */
export class UnreadableFile extends Error {
  override readonly name = 'UnreadableFile';
}

/** Where to go on reading. The offset counts bytes after decompression. */
export type Cursor = { offset: number; line: number };

export interface Dialect {
  delimiter: string;
  quotes: boolean;
  /** Whether the file puts a space after each delimiter. */
  padded: boolean;
}

export interface Table {
  /** The header's cells, trimmed. */
  header: string[];
  /** How many fields most rows have. It differs from the header's count only by trailing separators. */
  width: number;
}

export interface TextStorage {
  gzip: boolean;
  encoding: Encoding;
}

export type Shape =
  | { format: 'empty' }
  | ({ format: 'csv'; dialect: Dialect; table: Table } & TextStorage)
  | ({ format: 'jsonl' | 'lines' } & TextStorage)
  | ({ format: 'json'; within: 'array' | 'nested array' | 'nothing' } & TextStorage)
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
}

const isText = (value: unknown): value is string => typeof value === 'string' && value !== '';
const isTextList = (value: unknown) => Array.isArray(value) && value.length > 0 && value.every(isText);

interface OptionRule {
  expected: string;
  accepts: (value: unknown) => boolean;
  /** The formats in which the option has an effect; all when absent. */
  formats?: Format[];
}

const oneOf = (allowed: readonly unknown[]): OptionRule => ({
  expected: `one of ${allowed.map(quoted).join(', ')}`,
  accepts: (value) => allowed.includes(value),
});

const RULES: Record<keyof ReadOptions, OptionRule> = {
  format: oneOf(FORMATS),
  encoding: {
    expected: `one of ${ENCODINGS.join(', ')}`,
    accepts: (value) => isText(value) && encodingNamed(value) !== undefined,
    formats: ['csv', 'tsv', 'jsonl', 'json', 'lines'],
  },
  delimiter: {
    expected: 'one ASCII character other than a letter, a digit, a quote or a line break',
    accepts: (value) => isText(value) && value.length === 1 && value < '\x7f' && /[^a-z\d"\r\n]/i.test(value),
    formats: ['csv'],
  },
  quotes: { ...oneOf([true, false]), formats: ['csv', 'tsv'] },
  headerLine: {
    expected: 'a whole number from 1 to 1000',
    accepts: (value) => typeof value === 'number' && Number.isInteger(value) && value >= 1 && value <= 1000,
    formats: ['csv', 'tsv', 'xlsx'],
  },
  columns: { expected: 'a list of names', accepts: isTextList, formats: ['csv', 'tsv', 'xlsx'] },
  sheet: { expected: 'the name of a sheet', accepts: isText, formats: ['xlsx'] },
  path: {
    expected: 'keys such as "data.items" or ["data", "items"]',
    accepts: (value) => (isText(value) ? isTextList(value.split('.')) : Array.isArray(value) && value.every(isText)),
    formats: ['json'],
  },
  dateOrder: oneOf(['dmy', 'mdy', 'ymd']),
  decimalMark: oneOf(['.', ',']),
  timeZone: { expected: 'a time zone such as "Europe/London"', accepts: (value) => isText(value) && isTimeZone(value) },
};

/** One sentence for each option that is unknown, has a bad value, or could have no effect. */
export function readOptionProblems(options: object): string[] {
  const rules = new Map(Object.entries(RULES));
  const given = new Map<string, unknown>(Object.entries(options).filter(([, value]) => value !== undefined));
  const format = FORMATS.find((known) => known === given.get('format'));

  const problems = [...given].flatMap(([name, value]) => {
    const rule = rules.get(name);
    if (!rule)
      return `there is no option ${quoted(name)}. The options for reading are ${[...rules.keys()].join(', ')}.`;
    if (!rule.accepts(value)) return `${name} must be ${rule.expected}, got ${quoted(value)}.`;
    if (format && rule.formats?.includes(format) === false) return `${name} has no effect on the format "${format}".`;
    return [];
  });
  if (given.has('columns') && given.has('headerLine')) {
    problems.push('columns is for files without a header, so it cannot go with headerLine.');
  }
  return problems;
}
