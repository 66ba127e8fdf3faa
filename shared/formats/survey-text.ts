import { contentOf, firstBytes, lastBytes, upTo } from './bytes/content.ts';
import { decode } from './bytes/decode.ts';
import { detectEncoding, statedEncoding } from './bytes/detect-encoding.ts';
import { endOfText } from './bytes/end-of-text.ts';
import { isGzip, refuseArmoured, refuseBinary, refuseForeign } from './bytes/signatures.ts';
import type { TextHead } from './bytes/text-head.ts';
import { detectFormat } from './detect-format.ts';
import { surveyJson } from './json/survey-json.ts';
import type { ReadOptions } from './read-options.ts';
import { UnreadableFile, type Layout, type SourceFile, type TextStorage } from './reading.ts';
import { countMatches } from './schema/match-columns.ts';
import type { Columns } from './schema/columns.ts';
import { findDialect } from './table/find-dialect.ts';
import { surveyCsv } from './table/survey-csv.ts';

export const HEAD_BYTES = 1024 * 1024;
const TAIL_BYTES = 64 * 1024;

export type Findings = Omit<Layout, 'given' | 'conventions'>;

const EMPTY: Findings = {
  shape: { format: 'empty' },
  first: { offset: 0, line: 1 },
  detected: { format: 'empty' },
  warnings: ['The file is empty.'],
};

const PATH_UNUSED = 'The file is JSON Lines, so each line is a record, and the path option is not used.';

/** Surveys any file that is not a workbook. `start` is its first bytes. */
export async function surveyText(
  file: SourceFile,
  start: Buffer,
  columns: Columns | undefined,
  options: ReadOptions,
): Promise<Findings> {
  const gzip = isGzip(start);
  const content = contentOf(file, gzip);
  const bytes = gzip ? await firstBytes(content, HEAD_BYTES) : start;
  if (bytes.length === 0) return EMPTY;
  refuseForeign(bytes);
  if (options.format === 'xlsx')
    throw new UnreadableFile('The format option says "xlsx", but the file is no workbook.');

  const stated = statedEncoding(bytes, options.encoding);
  const opening = decode(bytes.subarray(stated?.skip, 8192), stated?.encoding ?? 'utf-8').text;
  refuseArmoured(opening);
  refuseBinary(opening);
  // Reaching the end of a gzip also finds damage and bombs now, before any record has had an effect.
  const tail = await lastBytes(content, gzip ? 0 : Math.max(0, file.size - TAIL_BYTES), TAIL_BYTES);
  const { encoding, skip, warnings } = stated ?? (await detectEncoding(content));
  const end = endOfText(tail, encoding);

  const head: TextHead = {
    bytes: bytes.subarray(skip, end),
    text: decode(bytes.subarray(skip, end), encoding).text,
    tail: decode(tail.bytes.subarray(0, end === undefined ? end : end - tail.offset), encoding).text,
    offset: skip,
    isWhole: bytes.length < HEAD_BYTES,
    encoding,
    extension: /\.(\w+?)(?:\.gz(?:ip)?)?$/i.exec(file.name)?.[1]?.toLowerCase() ?? '',
    content: upTo(content, end),
  };
  if (head.isWhole && head.text.trim() === '') return EMPTY;

  const found = await surveyFormat(head, { gzip, encoding, ...(end !== undefined && { end }) }, columns, options);
  return {
    ...found,
    detected: { ...found.detected, encoding, ...(gzip && { gzip }) },
    warnings: [...warnings, ...found.warnings],
  };
}

async function surveyFormat(
  head: TextHead,
  storage: TextStorage,
  columns: Columns | undefined,
  options: ReadOptions,
): Promise<Findings> {
  const format = options.format ?? detectFormat(head, options);
  const byLine = (kind: 'jsonl' | 'lines'): Findings => ({
    shape: { format: kind, ...storage },
    first: { offset: head.offset, line: 1 },
    detected: { format: kind },
    warnings: kind === 'jsonl' && options.path?.length ? [PATH_UNUSED] : [],
  });
  if (format === 'jsonl' || format === 'lines') return byLine(format);
  if (format === 'json') {
    const { within, first } = await surveyJson(head, columns, options);
    return { shape: { format, within, ...storage }, first, detected: { format }, warnings: [] };
  }

  const start = await findDialect(head, columns, options);
  const takesLines = !columns || countMatches(columns, ['text']) > 0;
  if (format === 'csv or lines' && takesLines && !start.isConvincing) return byLine('lines');

  const surveyed = surveyCsv(head, start, columns, options);
  if (!surveyed) return EMPTY;
  const { dialect, from } = start;
  return {
    shape: { format: 'csv', dialect, table: surveyed.table, ...storage },
    first: surveyed.first ?? from,
    detected: {
      format: dialect.delimiter === '\t' ? 'tsv' : 'csv',
      delimiter: dialect.delimiter,
      ...(dialect.singleQuotes && { quotes: 'single' }),
      ...(dialect.escape === 'backslash' && { escape: dialect.escape }),
      ...surveyed.detected,
    },
    warnings: surveyed.warnings,
  };
}
