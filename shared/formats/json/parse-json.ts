import { damagedRow, decode } from '../bytes/decode.ts';
import { MORE } from '../bytes/framing.ts';
import { Lines } from '../bytes/lines.ts';
import { parseLines } from '../lines/reader.ts';
import type { Row, Segment, TextStorage } from '../reading.ts';
import type { Columns } from '../schema/columns.ts';
import { keyMatcher } from '../schema/match-keys.ts';
import { jsonRow } from './exact-json.ts';
import { joinedRecords } from './joined-records.ts';
import { valueEnd, valueStart } from './json-framing.ts';
import { markLongNumbers } from './mark-long-numbers.ts';
import { hasExactFields } from './reader-of-key.ts';
import { settleLongNumbers, type JsonReading } from './settle-long-numbers.ts';

function recordReader(columns: Columns | undefined, reading: JsonReading): (text: string, line: number) => Row {
  const withKeys = keyMatcher(columns, reading.schema);
  const forExactFields = hasExactFields(reading.schema);
  return (text, line) => {
    const row = jsonRow(text, line);
    const marked = row.problem === undefined ? markLongNumbers(text, forExactFields) : undefined;
    if (marked === undefined) return withKeys(row);
    return settleLongNumbers(withKeys({ line, value: marked }), text, columns, reading);
  };
}

export function parseJsonLines(
  segment: Segment,
  storage: TextStorage,
  columns: Columns | undefined,
  reading: JsonReading = {},
): Row[] {
  const rowOf = recordReader(columns, reading);
  const rows: Row[] = [];

  for (const whole of parseLines(segment, storage, (text, line) => ({ line, value: text }))) {
    const { line, value, problem: damage } = whole;
    const row = damage === undefined ? rowOf(String(value), line) : whole;
    const joined = row.problem === undefined || segment.meta?.isTooLong ? undefined : joinedRecords(String(value));
    if (!joined) rows.push(row);
    for (const text of joined ?? []) {
      const isDamaged = damage !== undefined && text.includes('\ufffd');
      rows.push(isDamaged ? { ...whole, value: text } : rowOf(text, line));
    }
  }
  return rows;
}

export function parseJsonValues(
  segment: Segment,
  { encoding }: TextStorage,
  columns: Columns | undefined,
  reading: JsonReading = {},
): Row[] {
  const { text, damaged } = decode(segment.bytes, encoding);
  const rowOf = recordReader(columns, reading);
  const lines = new Lines(text);
  const rows: Row[] = [];

  for (let start = valueStart(text, 0), counted = 0, line = segment.line; start < text.length;) {
    const end = valueEnd(text, start);
    const record = text.slice(start, end === MORE ? undefined : end);
    line += lines.count(counted, start);
    counted = start;
    rows.push((damaged ? damagedRow(record, line, encoding) : undefined) ?? rowOf(record, line));
    start = valueStart(text, start + record.length);
  }
  return rows;
}
