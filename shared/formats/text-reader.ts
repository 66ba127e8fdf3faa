import type { StandardSchemaV1 } from '@standard-schema/spec';
import { contentOf, firstBytes, lastBytes, stored, upTo } from './bytes/content.ts';
import { cutRecords, type Framed } from './bytes/cut-records.ts';
import { decode } from './bytes/decode.ts';
import { detectEncoding, statedEncoding } from './bytes/detect-encoding.ts';
import { endOfText } from './bytes/end-of-text.ts';
import { isGzip, refuseArmoured, refuseBinary, refuseForeign } from './bytes/signatures.ts';
import type { TextHead } from './bytes/text-head.ts';
import type { FormatReader, Survey } from './format.ts';
import type { ReadOptions } from './read-options.ts';
import { UnreadableFile, type Cursor, type Shape, type SourceFile, type TextStorage } from './reading.ts';
import type { Columns } from './schema/columns.ts';

export const HEAD_BYTES = 1024 * 1024;
const TAIL_BYTES = 64 * 1024;

export type Findings = Survey<Shape>;

export const headOf = (file: SourceFile) => firstBytes(stored(file, 0, Math.min(file.size, HEAD_BYTES)), Infinity);

const EMPTY: Findings = {
  shape: { format: 'empty' },
  first: { offset: 0, line: 1 },
  detected: { format: 'empty' },
  warnings: ['The file is empty.'],
};

/** What the source was given. */
export interface ReadContext {
  schema: StandardSchemaV1 | undefined;
  columns: Columns | undefined;
  options: ReadOptions;
}

export type TextShape = Extract<Shape, TextStorage>;

/** Gives undefined when the text has no rows. */
export type HeadSurvey = (head: TextHead, storage: TextStorage, context: ReadContext) => Promise<Findings | undefined>;

/** What a format of text adds to that which all share: gzip, encodings, and cutting by a framing. */
export interface TextFormat<Found extends TextShape> {
  surveyHead: HeadSurvey;
  framing(shape: Found, from: Cursor): Pick<Framed, 'framing' | 'keeper'>;
  parse: FormatReader<Found, ReadContext>['parse'];
}

export type BuiltInReader = FormatReader<Shape, ReadContext>;

export function textReader<Found extends TextShape>(
  format: TextFormat<Found>,
): BuiltInReader & { surveyHead: HeadSurvey } {
  return {
    surveyHead: format.surveyHead,
    survey: (file, context) => surveyText(file, context, format.surveyHead),
    async *cut(file, shape: Found, from, limits) {
      const framed = {
        content: upTo(contentOf(file, shape.gzip), shape.end),
        encoding: shape.encoding,
        ...format.framing(shape, from),
      };
      for await (const { bytes, from: start, next } of cutRecords(framed, from, limits)) {
        const { line, offset, place } = start;
        yield { bytes, line, next, ...(!shape.gzip && { start: offset }), ...(place && { meta: place }) };
      }
    },
    parse: (segment, shape: Found, context) => format.parse(segment, shape, context),
  };
}

export async function surveyText(file: SourceFile, context: ReadContext, surveyHead: HeadSurvey): Promise<Findings> {
  const { options } = context;
  const start = await headOf(file);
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

  const found = (await surveyHead(head, { gzip, encoding, ...(end !== undefined && { end }) }, context)) ?? EMPTY;
  return {
    ...found,
    detected: { ...found.detected, encoding, ...(gzip && { gzip }) },
    warnings: [...warnings, ...found.warnings],
  };
}
