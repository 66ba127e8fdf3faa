import { messageOf } from '../records/errors.ts';
import { isZip } from './bytes/signatures.ts';
import { detectFormat } from './detect-format.ts';
import type { Format } from './format.ts';
import { jsonLinesReader, jsonReader } from './json/reader.ts';
import { lineReader, linesReader } from './lines/reader.ts';
import type { ReadOptions } from './read-options.ts';
import { UnreadableFile, type Shape } from './reading.ts';
import { keyMatcher } from './schema/match-keys.ts';
import { csvReader, surveyTableText } from './table/reader.ts';
import { headOf, surveyText, type BuiltInReader } from './text-reader.ts';
import { sheetReader } from './xlsx/reader.ts';

const OF_TEXT = { csv: csvReader, tsv: csvReader, jsonl: jsonLinesReader, json: jsonReader, lines: linesReader };
const READERS = new Map<string, BuiltInReader>(Object.entries({ ...OF_TEXT, xlsx: sheetReader }));

/** Tells the built-in formats apart. A survey names the one that it found, and that one cuts and parses. */
const detecting: BuiltInReader = {
  async survey(file, context) {
    if (isZip(await headOf(file))) return sheetReader.survey(file, context);
    return surveyText(file, context, (head, storage) => {
      const { format: stated } = context.options;
      const format = typeof stated === 'string' && stated !== 'xlsx' ? stated : detectFormat(head, context.options);
      return format === 'csv or lines'
        ? surveyTableText(head, storage, context, true)
        : OF_TEXT[format].surveyHead(head, storage, context);
    });
  },
  cut: (file, shape, ...rest) => readerNamed(shape).cut(file, shape, ...rest),
  parse: (segment, shape, context) => readerNamed(shape).parse(segment, shape, context),
};

function readerNamed({ format }: Shape): BuiltInReader {
  const reader = READERS.get(format);
  if (!reader)
    throw new UnreadableFile('The run began with a format that its source no longer has. Upload the file again.');
  return reader;
}

export function readerOf(format: ReadOptions['format']): BuiltInReader {
  if (typeof format !== 'object') return detecting;
  const { name, reader } = format as Required<Format>;
  if ('line' in reader) return lineReader(name, reader);

  type Own = Shape & { format: 'own' };
  return {
    async survey(file) {
      const { shape: found, detected, ...rest } = await reader.survey(file, undefined);
      return { ...rest, shape: { format: 'own', found }, detected: { format: name, ...detected } };
    },
    cut: (file, { found }: Own, from, limits) => reader.cut(file, found, from, limits),
    parse(segment, { found }: Own, { columns }) {
      try {
        return reader.parse(segment, found, undefined).map(keyMatcher(columns));
      } catch (error) {
        // The same bytes would make it throw again.
        throw new UnreadableFile(
          `The format "${name}" threw on the part from line ${segment.line}: ${messageOf(error)}`,
        );
      }
    },
  };
}
