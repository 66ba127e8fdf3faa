import { firstBytes } from '../bytes/content.ts';
import { ROW_START, sheetRows, type SheetRow } from './sheet-rows.ts';
import type { Workbook } from './workbook.ts';
import type { Part } from './zip.ts';

/** The second is for sheets that end in formatted empty rows, or in links and form controls. */
const TAIL_BYTES = [32 * 1024, 2 * 1024 * 1024];
const ENOUGH_ROWS = 6;
const ROWS_END = /<\/(?:\w+:)?sheetData\s*>/;
const SHEET_END = /<\/(?:\w+:)?worksheet\s*>/;

/** The last rows of a sheet that hold anything, found without parsing the others. Their line numbers may be wrong. */
export async function lastSheetRows(workbook: Workbook, part: string): Promise<SheetRow[]> {
  const sheet = workbook.parts.get(part);
  if (!sheet) return [];
  let rows: SheetRow[] = [];
  for (const bytes of TAIL_BYTES) {
    const start = Math.max(0, sheet.size - bytes);
    rows = await rowsIn(await firstBytes(() => sheet.content(start), bytes), workbook, part);
    if (start === 0 || rows.length >= ENOUGH_ROWS) break;
  }
  return rows;
}

async function rowsIn(tail: Buffer, workbook: Workbook, part: string): Promise<SheetRow[]> {
  const text = tail.toString('latin1');
  const [offset, end] = [text.search(ROW_START), text.search(ROWS_END)];
  // What follows the rows has elements named `row` of its own. A sheet with neither end is cut short, and is refused.
  if (offset < 0 || (offset > end && SHEET_END.test(text))) return [];

  const inMemory: Part = {
    size: tail.length,
    async *content(from) {
      yield tail.subarray(from);
    },
  };
  const rows: SheetRow[] = [];
  const ending = { ...workbook, parts: new Map([[part, inMemory]]) };
  for await (const batch of sheetRows(ending, part, { offset, line: 1 })) rows.push(...batch);
  return rows;
}
