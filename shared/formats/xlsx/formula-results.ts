import type { Cursor, Table } from '../reading.ts';
import { rangeOf, type CellRange } from './cell-range.ts';
import { sheetRows } from './sheet-rows.ts';
import type { Workbook } from './workbook.ts';

/**
 * What the formulas of a sheet say about their zeros, in a workbook that awaits calculation. Some libraries save 0 as
 * every result. Others ask for a calculation too, though they save true results, and a true result can be 0.
 */
export interface FormulaResults {
  /** Whether nothing shows that any program has calculated the sheet. */
  neverCalculated: boolean;
  /** The columns in which some formula has another result than 0. */
  calculated: number[];
  /** Array formulas with no result but 0. */
  arrays: CellRange[];
}

export interface SheetTable extends Table {
  formulas?: FormulaResults;
}

const FORMULA = /<(?:\w+:)?f[\s>/]/;
const MOST_ROWS = 5000;
const MOST_ARRAYS = 200;
/** A spreadsheet program lists here the order in which it has calculated the cells. */
const CALCULATION_CHAIN = 'xl/calcchain.xml';

/** Looks at the first rows that have formulas. Undefined when the saved results are not in doubt. */
export async function surveyFormulas(
  workbook: Workbook,
  part: string,
  first: Cursor,
): Promise<FormulaResults | undefined> {
  if (!workbook.awaitsCalculation) return undefined;
  const calculated = new Set<number>();
  const arrays: CellRange[] = [];
  let last: number[] = [];
  let seen = 0;

  for await (const rows of sheetRows(workbook, part, first, FORMULA)) {
    for (const row of rows) {
      for (const column of last) calculated.add(column);
      last = row.calculated;
      if (arrays.length < MOST_ARRAYS) arrays.push(...row.arrays.map(rangeOf));
    }
    if ((seen += rows.length) >= MOST_ROWS) break;
  }
  if (seen === 0) return undefined;
  const neverCalculated = calculated.size === 0 && last.length === 0 && !workbook.parts.has(CALCULATION_CHAIN);
  // A writer may supply the result of a total alone, which says nothing for a run of zeros above it.
  if (seen <= 2) for (const column of last) calculated.add(column);
  return { neverCalculated, calculated: [...calculated], arrays: arrays.slice(0, MOST_ARRAYS) };
}
