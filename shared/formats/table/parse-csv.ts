import { damagedRow, decode } from '../bytes/decode.ts';
import type { Row, Segment, Shape } from '../reading.ts';
import type { Columns } from '../schema/columns.ts';
import { CsvRecords } from './csv-records.ts';
import { TableRows } from './table-rows.ts';

const UNCLOSED = 'The row has a quote that never closes.';

export function parseCsv(segment: Segment, shape: Shape & { format: 'csv' }, columns: Columns | undefined): Row[] {
  const { text, damaged } = decode(segment.bytes, shape.encoding);
  const records = new CsvRecords(text, true, shape.dialect, shape.table.width);
  const table = new TableRows(shape.table, columns);
  const rows: Row[] = [];

  for (let start = 0, line = segment.line; start < text.length; line += records.innerBreaks + 1) {
    const cells: string[] = [];
    const end = records.read(start, cells);
    if (!table.isEmpty(cells)) {
      const problem = records.unclosed ? UNCLOSED : table.problemWith(cells);
      const damage = damaged ? damagedRow(text.slice(start, end), line, shape.encoding) : undefined;
      if (damage) rows.push(damage);
      else if (problem) rows.push({ line, value: text.slice(start, end).replace(/\r?\n$|\r$/, ''), problem });
      else rows.push({ line, value: table.recordOf(cells) });
    }
    start = end;
  }
  return rows;
}
