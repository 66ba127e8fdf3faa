import type { ReadOptions } from '../read-options.ts';
import type { Cursor, Row, Segment, SegmentLimits, Shape, SourceFile } from '../reading.ts';
import type { Columns } from '../schema/columns.ts';
import { totalsProblem, totalsRow } from '../table/csv-doubts.ts';
import { LaterTable } from '../table/later-table.ts';
import { TableRows, type Cell } from '../table/table-rows.ts';
import { sheetTotalIn } from '../table/totals-row.ts';
import { CellFaults, fieldsAt } from './cell-faults.ts';
import type { SheetTable } from './formula-results.ts';
import { headerFinder } from './later-sheet-headers.ts';
import { settleLongNumber } from './long-number.ts';
import { CELL_MARKS, padded, sheetRows, type RowMarks } from './sheet-rows.ts';
import { openWorkbook } from './workbook.ts';

/** Cells mean nothing without the workbook's texts and styles, so a segment carries them resolved, as JSON. */
type Packed = [line: number, cells: Cell[], unsaved: number[], marks?: RowMarks];

export async function* cutSheet(
  file: SourceFile,
  { part, table }: Shape & { format: 'xlsx' },
  from: Cursor,
  limits: SegmentLimits,
): AsyncGenerator<Segment> {
  const orderIn = headerFinder(table);
  let batch = { line: from.line, rows: [] as string[], bytes: 1 };
  let position = from;
  let { place } = from;
  const segment = (next?: Cursor): Segment => {
    return { bytes: Buffer.from(`[${batch.rows.join(',')}]`), line: batch.line, next, ...(place && { meta: place }) };
  };

  for await (const rows of sheetRows(await openWorkbook(file), part, from)) {
    for (const { line, cells, unsaved, marks, next } of rows) {
      const json = JSON.stringify((marks ? [line, cells, unsaved, marks] : [line, cells, unsaved]) satisfies Packed);
      const size = Buffer.byteLength(json) + 1;
      const order = orderIn(cells, line > position.line);

      const isFull = batch.rows.length >= limits.records || batch.bytes + size > limits.bytes;
      if (batch.rows.length > 0 && (isFull || order)) {
        yield segment({ ...position, ...(place && { place }) });
        batch = { line: position.line, rows: [], bytes: 1 };
      }
      if (order) place = { headerLine: line, order };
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
  const later = LaterTable.of(segment, table, rows);
  const moved = later?.isSame === false ? later : undefined;

  // A sheet does not store empty cells, so a short row lacks nothing. And a cell knows its column, so a note beside the
  // table has shifted nothing.
  const width = moved?.order.length ?? table.width;
  const fitted = (cells: Cell[]) => padded(rows.ignores(table.width) ? cells.slice(0, width) : cells, width);

  return packed.flatMap(([line, written, ...notes]) => {
    const own = fitted(written);
    if (line === later?.headerLine) return { line, value: own, problem: later.headerProblem };
    const cells = moved ? moved.arranged(own) : own;
    const [unsaved, marks = {}] = moved ? movedNotes(moved.order, ...notes) : notes;
    if (errorCells === 'text') delete marks.errors;
    const { problem: fault, doubts = [] } = faults.of(line, cells, unsaved, marks);
    if (fault === undefined && rows.isEmpty(written)) return [];
    const total = table.totals && sheetTotalIn(written, table.totals);
    const problem = fault ?? (moved ?? rows).problemWith(own) ?? totalsProblem(total, table);
    if (problem !== undefined) return { line, value: own, problem };

    if (total) doubts.push(totalsRow(total));
    for (const side of ['DR', 'CR'] as const) {
      for (const at of marks[side] ?? []) if (fields[at]?.labels?.negative === side) cells[at] = negated(cells[at]);
    }
    for (const column of marks.long ?? []) doubts.push(...settleLongNumber(cells, column, fields[column], decimalMark));
    return { line, value: rows.recordOf(cells), ...(doubts.length > 0 && { doubts }) };
  });
}

/** A number with more digits than a double holds is text. */
const negated = (cell: Cell = 0) => (typeof cell === 'number' ? 0 - cell : `-${cell}`.replace('--', ''));

/** What is known of a row's cells, by the columns of the first header. */
function movedNotes(order: number[], unsaved: number[], marks: RowMarks = {}): [number[], RowMarks] {
  const moved = (columns: number[] = []) => columns.map((at) => order[at] ?? -1).filter((column) => column >= 0);
  for (const kind of CELL_MARKS) marks[kind] = moved(marks[kind]);
  return [moved(unsaved), marks];
}
