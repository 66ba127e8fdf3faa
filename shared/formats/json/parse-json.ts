import { damagedRow, decode } from '../bytes/decode.ts';
import { MORE } from '../bytes/framing.ts';
import { Lines } from '../bytes/lines.ts';
import { parseLines } from '../parse-lines.ts';
import type { Row, Segment, TextStorage } from '../reading.ts';
import type { Columns } from '../schema/columns.ts';
import { keyMatcher } from '../schema/match-keys.ts';
import { jsonRow } from './exact-json.ts';
import { valueEnd, valueStart } from './json-framing.ts';

export function parseJsonLines(segment: Segment, storage: TextStorage, columns: Columns | undefined): Row[] {
  const withKeys = keyMatcher(columns);
  return parseLines(segment, storage, (text, line) => withKeys(jsonRow(text, line)));
}

export function parseJsonValues(segment: Segment, { encoding }: TextStorage, columns: Columns | undefined): Row[] {
  const { text, damaged } = decode(segment.bytes, encoding);
  const withKeys = keyMatcher(columns);
  const lines = new Lines(text);
  const rows: Row[] = [];

  for (let start = valueStart(text, 0), counted = 0, line = segment.line; start < text.length;) {
    const end = valueEnd(text, start);
    const record = text.slice(start, end === MORE ? undefined : end);
    line += lines.count(counted, start);
    counted = start;
    rows.push((damaged ? damagedRow(record, line, encoding) : undefined) ?? withKeys(jsonRow(record, line)));
    start = valueStart(text, start + record.length);
  }
  return rows;
}
