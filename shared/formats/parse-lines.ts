import { damagedRow, decode } from './bytes/decode.ts';
import { Lines } from './bytes/lines.ts';
import { longLineRow } from './bytes/long-line.ts';
import type { Row, Segment, TextStorage } from './reading.ts';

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
