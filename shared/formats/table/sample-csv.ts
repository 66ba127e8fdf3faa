import { decode, unitBytes, viewOf } from '../bytes/decode.ts';
import type { TextHead } from '../bytes/text-head.ts';
import type { Cursor, Dialect } from '../reading.ts';
import { isBlankRecord } from './blank-record.ts';
import { CsvRecords } from './csv-records.ts';
import { isFilled, type SampleRow } from './find-header.ts';

export interface CsvSampleRow extends SampleRow {
  /** As written. */
  text: string;
  unclosed: boolean;
}

/** The first rows from `from` on that are not blank, as one dialect reads them. */
export function sampleCsv(head: TextHead, from: Cursor, dialect: Dialect, most: number): CsvSampleRow[] {
  const bytes = head.bytes.subarray(from.offset - head.offset);
  const view = viewOf(bytes, head.encoding);
  const unit = unitBytes(head.encoding);
  const records = new CsvRecords(view, true, dialect);
  const rows: CsvSampleRow[] = [];
  // A record of blanks says nothing about the table, and is no gap in it either.
  let last = { line: Infinity, width: 0 };

  for (let start = 0, line = from.line; start < view.length && rows.length < most;) {
    const end = records.read(start);
    if (end === view.length && !head.isWhole) break;
    const next = { offset: from.offset + end * unit, line: line + records.innerBreaks + 1 };

    if (isFilled(view.slice(start, end))) {
      const { text } = decode(bytes.subarray(start * unit, end * unit), head.encoding);
      const cells: string[] = [];
      new CsvRecords(text, true, dialect).read(0, cells);
      if (cells.some(isFilled)) {
        rows.push({ line, cells, followsBlank: line > last.line, next, text, unclosed: records.unclosed });
        last = { line: next.line, width: cells.length };
      } else if (line === last.line && cells.length === last.width && isBlankRecord(text, cells, dialect)) {
        last.line = next.line;
      }
    }
    [start, line] = [end, next.line];
  }
  return rows;
}
