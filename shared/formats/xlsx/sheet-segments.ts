import type { Cursor, Row, Segment, SegmentLimits, SourceFile, Table } from '../reading.ts';
import type { Columns } from '../schema/columns.ts';
import { TableRows, type Cell } from '../table/table-rows.ts';
import { sheetRows } from './sheet-rows.ts';
import { openWorkbook } from './workbook.ts';

/** Cells mean nothing without the workbook's texts and styles, so a segment carries them resolved, as JSON. */
type Packed = [line: number, cells: Cell[], problem: string | null];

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
    for (const { line, cells, problem = null, next } of rows) {
      const json = JSON.stringify([line, cells, problem] satisfies Packed);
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

export function parseSheet(segment: Segment, table: Table, columns: Columns | undefined): Row[] {
  const rows = new TableRows(table, columns);
  const packed = JSON.parse(new TextDecoder().decode(segment.bytes)) as Packed[];

  return packed.flatMap(([line, cells, unsaved]) => {
    if (unsaved === null && rows.isEmpty(cells)) return [];
    // A sheet does not store empty cells, so a short row lacks nothing.
    while (cells.length < table.width) cells.push('');
    const problem = unsaved ?? rows.problemWith(cells);
    return problem === undefined ? { line, value: rows.recordOf(cells) } : { line, value: cells, problem };
  });
}
