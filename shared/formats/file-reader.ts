import type { StandardSchemaV1 } from '@standard-schema/spec';
import { contentOf, firstBytes, stored, upTo, withHead } from './bytes/content.ts';
import { cutRecords } from './bytes/cut-records.ts';
import type { Framing } from './bytes/framing.ts';
import { lineFraming } from './bytes/lines.ts';
import { isZip } from './bytes/signatures.ts';
import { conventionGiven } from './fields/convention-options.ts';
import { jsonFraming } from './json/json-framing.ts';
import { jsonLinesFraming } from './json/json-lines-framing.ts';
import { parseJsonLines, parseJsonValues } from './json/parse-json.ts';
import type { JsonReading } from './json/settle-long-numbers.ts';
import { LIMITS, sizeInWords } from './limits.ts';
import { parseLines } from './parse-lines.ts';
import type { ReadOptions } from './read-options.ts';
import {
  UnreadableFile,
  type Cursor,
  type Layout,
  type Row,
  type Segment,
  type SegmentLimits,
  type Shape,
  type SourceFile,
  type TextStorage,
} from './reading.ts';
import { checkerFor, type Checker } from './schema/checker.ts';
import { columnsOf, type Columns } from './schema/columns.ts';
import { keyMatcher } from './schema/match-keys.ts';
import { settleConventions } from './schema/settle-conventions.ts';
import { HEAD_BYTES, surveyText } from './survey-text.ts';
import { csvFraming } from './table/csv-records.ts';
import { LaterHeaders } from './table/later-headers.ts';
import { parseCsv } from './table/parse-csv.ts';
import { cutSheet, parseSheet } from './xlsx/sheet-segments.ts';
import { surveySheet } from './xlsx/survey-sheet.ts';

export interface FileReader {
  /**
   * Learns how a file is written, once, so that its segments can be read apart from one another.
   *
   * @throws UnreadableFile when the file cannot be read, or could be read in two ways.
   */
  survey(file: SourceFile): Promise<Layout>;
  /** Finds the boundaries of records. The segments are the same on every attempt, wherever it resumes. */
  cut(file: SourceFile, layout: Layout, from: Cursor | undefined, limits: SegmentLimits): AsyncIterable<Segment>;
  parse(segment: Segment, layout: Layout): Row[];
  /** Validates and converts a parsed value by the schema, with the file's conventions. */
  checker(layout: Layout): Checker;
}

/** @param manyWriters whether each record may come from another program, so that none says how another is written */
export function createFileReader(
  schema: StandardSchemaV1 | undefined,
  options: ReadOptions,
  manyWriters = false,
): FileReader {
  const columns = columnsOf(schema);
  return {
    survey: (file) => survey(file, columns, options, manyWriters),
    cut,
    parse: (segment, layout) => parse(segment, layout.shape, columns, { ...options, schema }),
    checker: (layout) =>
      schema ? checkerFor(schema, columns, { ...layout, isTable: 'table' in layout.shape }) : (value) => ({ value }),
  };
}

async function survey(
  source: SourceFile,
  columns: Columns | undefined,
  options: ReadOptions,
  manyWriters: boolean,
): Promise<Layout> {
  if (source.size > LIMITS.fileBytes) {
    throw new UnreadableFile(
      `The file has ${source.size} bytes; the limit is ${sizeInWords(LIMITS.fileBytes)}. Split it.`,
    );
  }
  const head = await firstBytes(stored(source, 0, Math.min(source.size, HEAD_BYTES)), Infinity);
  const file = isZip(head) ? source : withHead(source, head);
  const findings = await (isZip(head) ? surveySheet(file, columns, options) : surveyText(file, head, columns, options));

  const counts1904 = findings.shape.format === 'xlsx' && findings.shape.counts1904;
  const given = { ...conventionGiven(options), ...(counts1904 && { counts1904 }) };
  const layout = { ...findings, given, conventions: {} };
  if (!columns || manyWriters) return layout;

  const { conventions, warnings } = await settleConventions(columns, layout, firstRows(file, layout, columns, options));
  const detected = Object.keys(conventions).length > 0 ? { ...layout.detected, conventions } : layout.detected;
  return { ...layout, conventions, detected, warnings: [...layout.warnings, ...warnings] };
}

async function* firstRows(
  file: SourceFile,
  layout: Layout,
  columns: Columns,
  options: ReadOptions,
): AsyncGenerator<Row[]> {
  for await (const segment of cut(file, layout, undefined, { records: 5000, bytes: HEAD_BYTES / 2 })) {
    yield parse(segment, layout.shape, columns, options);
    if (segment.next && segment.next.offset > LIMITS.surveyBytes) return;
  }
}

async function* cut(
  file: SourceFile,
  { shape, first }: Layout,
  from: Cursor | undefined,
  limits: SegmentLimits,
): AsyncGenerator<Segment> {
  if (shape.format === 'empty') return;
  if (shape.format === 'xlsx') return yield* cutSheet(file, shape, from ?? first, limits);

  const framed = {
    content: upTo(contentOf(file, shape.gzip), shape.end),
    encoding: shape.encoding,
    framing: framingOf(shape),
    ...(shape.format === 'csv' && { keeper: new LaterHeaders(shape, from?.place) }),
  };
  for await (const { bytes, from: start, next } of cutRecords(framed, from ?? first, limits)) {
    const { line, offset, place } = start;
    yield { bytes, line, next, ...(!shape.gzip && { start: offset }), ...(place && { meta: place }) };
  }
}

function framingOf(shape: Extract<Shape, TextStorage>): Framing {
  if (shape.format === 'csv') return csvFraming(shape.dialect, shape.table);
  if (shape.format === 'jsonl') return jsonLinesFraming;
  return shape.format === 'json' ? jsonFraming(shape.within) : lineFraming;
}

function parse(
  segment: Segment,
  shape: Shape,
  columns: Columns | undefined,
  reading: ReadOptions & JsonReading,
): Row[] {
  switch (shape.format) {
    case 'csv':
      return parseCsv(segment, shape, columns);
    case 'jsonl':
      return parseJsonLines(segment, shape, columns, reading);
    case 'json':
      return parseJsonValues(segment, shape, columns, reading);
    case 'lines':
      return parseLines(segment, shape, (text, line) => ({ line, value: { text } })).map(keyMatcher(columns));
    case 'xlsx':
      return parseSheet(segment, shape.table, columns, reading);
    case 'empty':
      return [];
  }
}
