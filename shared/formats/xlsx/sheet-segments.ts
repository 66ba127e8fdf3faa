import type { ReadOptions } from '../read-options.ts';
import type { Cursor, Row, Segment, SegmentLimits, SourceFile } from '../reading.ts';
import type { Columns } from '../schema/columns.ts';
import { totalsRow } from '../table/csv-doubts.ts';
import { TableRows, type Cell } from '../table/table-rows.ts';
import { sheetTotalIn } from '../table/totals-row.ts';
import { CellFaults, fieldsAt } from './cell-faults.ts';
import type { SheetTable } from './formula-results.ts';
import { settleLongNumber } from './long-number.ts';
import { sheetRows, type RowMarks } from './sheet-rows.ts';
import { openWorkbook } from './workbook.ts';

/** Cells mean nothing without the workbook's texts and styles, so a segment carries them resolved, as JSON. */
type Packed = [line: number, cells: Cell[], unsaved: number[], marks?: RowMarks];

export async function* cutSheet(
  file: SourceFile,
  part: string,
  from: Cursor,
  limits: SegmentLimits,
): AsyncGenerator<Segment> {
  let batch = { line: from.line, rows: [] as string[], bytes: 1 };
  let position = from;
  const segment = (next?: Cursor) => ({ bytes: Buffer.from(`[${batch.rows.join(',')}]`), line: batch.line, next });

  for await (const rows of sheetRows(await openWorkbook(file), part, from)) {
    for (const { line, cells, unsaved, marks, next } of rows) {
      const json = JSON.stringify((marks ? [line, cells, unsaved, marks] : [line, cells, unsaved]) satisfies Packed);
      const size = Buffer.byteLength(json) + 1;

      if (batch.rows.length >= limits.records || (batch.rows.length > 0 && batch.bytes + size > limits.bytes)) {
        yield segment(position);
        batch = { line: position.line, rows: [], bytes: 1 };
      }
      batch.rows.push(json);
      batch.bytes += size;
      position = next;
    }
  }
  if (batch.rows.length > 0) yield segment();
}

export function parseSheet(
  segment: Segment,
  table: SheetTable,
  columns: Columns | undefined,
  { errorCells, decimalMark }: ReadOptions,
): Row[] {
  const rows = new TableRows(table, columns);
  const faults = new CellFaults(table, columns, (column) => !rows.ignores(column));
  const fields = fieldsAt(table, columns);
  const packed = JSON.parse(new TextDecoder().decode(segment.bytes)) as Packed[];

  return packed.flatMap(([line, cells, unsaved, marks = {}]) => {
    if (errorCells === 'text') delete marks.errors;
    const { problem: fault, doubts = [] } = faults.of(line, cells, unsaved, marks);
    if (fault === undefined && rows.isEmpty(cells)) return [];
    const total = table.totals && sheetTotalIn(cells, table.totals);
    if (total) doubts.push(totalsRow(total));
    for (const column of marks.long ?? []) doubts.push(...settleLongNumber(cells, column, fields[column], decimalMark));
    // A cell knows its column, so a note beside the table has shifted nothing.
    if (rows.ignores(table.width)) cells.splice(table.width);
    // A sheet does not store empty cells, so a short row lacks nothing.
    while (cells.length < table.width) cells.push('');
    const problem = fault ?? rows.problemWith(cells);
    if (problem !== undefined) return { line, value: cells, problem };
    return { line, value: rows.recordOf(cells), ...(doubts.length > 0 && { doubts }) };
  });
}
