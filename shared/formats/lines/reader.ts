import { isPromise, messageOf } from '../../records/errors.ts';
import { damagedRow, decode } from '../bytes/decode.ts';
import { lineFraming, Lines } from '../bytes/lines.ts';
import { longLineRow } from '../bytes/long-line.ts';
import type { TextHead } from '../bytes/text-head.ts';
import type { LineReader } from '../format.ts';
import { printable } from '../printable.ts';
import { UnreadableFile, type Row, type Segment, type TextStorage } from '../reading.ts';
import { keyMatcher } from '../schema/match-keys.ts';
import { textReader, type Findings } from '../text-reader.ts';

/** One row for each line that is not blank. */
export function parseLines(
  segment: Segment,
  { encoding }: TextStorage,
  rowOf: (text: string, line: number) => Row,
): Row[] {
  if (segment.meta?.isTooLong) return [longLineRow(segment, encoding)];
  const { text, damaged } = decode(segment.bytes, encoding);
  const lines = new Lines(text);
  const rows: Row[] = [];

  for (let start = 0, line = segment.line; start < text.length; line += 1) {
    const end = lines.end(start);
    // Where files are joined, each may come with its end-of-file mark and its byte-order mark.
    if (text[start] === '\x1a') start += 1;
    const record = text.slice(text[start] === '\ufeff' ? start + 1 : start, end);
    if (record.trim() !== '')
      rows.push((damaged ? damagedRow(record, line, encoding) : undefined) ?? rowOf(record, line));
    start = lines.after(end);
  }
  return rows;
}

export function byLine(
  format: 'jsonl' | 'lines',
  head: TextHead,
  storage: TextStorage,
  name: string = format,
): Findings {
  return {
    shape: { format, ...storage },
    first: { offset: head.offset, line: 1 },
    detected: { format: name },
    warnings: [],
  };
}

export function lineReader(name: string, reader: LineReader) {
  function rowOf(text: string, line: number): Row {
    try {
      const value = reader.line(text, line);
      if (isPromise(value)) throw new UnreadableFile(`The format "${name}" cannot read a line asynchronously.`);
      return { line, value };
    } catch (error) {
      if (error instanceof UnreadableFile) throw error;
      return { line, value: text, problem: printable(messageOf(error)) };
    }
  }
  return textReader({
    surveyHead: async (head, storage) => byLine('lines', head, storage, name),
    framing: () => ({ framing: lineFraming }),
    parse: (segment, shape, { columns }) =>
      parseLines(segment, shape, rowOf)
        .filter(({ value }) => value !== undefined)
        .map(keyMatcher(columns)),
  });
}

export const linesReader = lineReader('lines', { line: (text) => ({ text }) });
