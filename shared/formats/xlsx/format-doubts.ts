import { momentUnder } from '../fields/read-date.ts';
import { quoted } from '../quoted.ts';
import type { Cursor, Table } from '../reading.ts';
import type { Columns } from '../schema/columns.ts';
import { cited, Poll, type Witness } from '../schema/poll.ts';
import { TableRows, type Cell } from '../table/table-rows.ts';
import type { NumberFormat } from './number-formats.ts';
import { sheetRows } from './sheet-rows.ts';
import type { Workbook } from './workbook.ts';

const MOST_ROWS = 5000;
const MOST_WARNINGS = 10;
const NUMERIC_DATE = /^\s*\d\d?[-/.]\d\d?[-/.]\d\d/;

/** Warns of what only the formats of a sheet's cells give away, in the columns that are read. */
export async function formatDoubts(
  workbook: Workbook,
  { part, table }: { part: string; table: Table },
  first: Cursor,
  columns: Columns | undefined,
): Promise<string[]> {
  const tableRows = new TableRows(table, columns);
  const read = table.header.flatMap((name, index) => (tableRows.ignores(index) ? [] : new FormatEvidence(name, index)));
  let seen = 0;
  for await (const rows of sheetRows(workbook, part, first)) {
    for (const { cells, formats, line } of rows) {
      for (const column of read) column.see(cells[column.index], formats[column.index], line);
    }
    if ((seen += rows.length) >= MOST_ROWS) break;
  }
  return read.flatMap((column) => column.doubts()).slice(0, MOST_WARNINGS);
}

class FormatEvidence {
  readonly index: number;
  readonly #name: string;
  readonly #currencies = new Poll<string>();
  /** A date cell whose day could be a month, and a text that has one reading only. */
  #converted: Witness | undefined;
  #leftAsText: Witness | undefined;
  /** Whether some date is not where a program that took the wrong order would have left it. */
  #isSound = false;

  constructor(name: string, index: number) {
    this.#name = `Column ${quoted(name)}`;
    this.index = index;
  }

  see(cell: Cell | undefined, format: NumberFormat | undefined, line: number): void {
    if (format?.kind === 'number' && format.currency) {
      this.#currencies.vote(format.currency, { line, text: format.currency });
    }
    if (typeof cell !== 'string' || this.#isSound) return;

    if (format?.kind === 'date') {
      const [, month, day] = cell.split(/[- ]/).map(Number);
      if (Number(day) > 12) this.#isSound = true;
      else if (day !== month) this.#converted ??= { line, text: cell };
    } else if (NUMERIC_DATE.test(cell)) {
      const [dayFirst, monthFirst] = [momentUnder(cell, 'dmy'), momentUnder(cell, 'mdy')];
      if (dayFirst && monthFirst) this.#isSound = true;
      else if (dayFirst ?? monthFirst) this.#leftAsText ??= { line, text: cell };
    }
  }

  doubts(): string[] {
    const doubts: string[] = [];
    const [usual, other] = this.#currencies.ranking;
    if (usual && other) {
      doubts.push(
        `${this.#name} shows amounts in ${cited(usual.first)} and in ${cited(other.first)}. ` +
          'Only the numbers are read. Put the currency in a column of its own.',
      );
    }
    if (this.#converted && this.#leftAsText && !this.#isSound) {
      doubts.push(
        `${this.#name} has date cells, such as ${cited(this.#converted)}, and dates left as text, such as ` +
          `${cited(this.#leftAsText)}. The spreadsheet has probably swapped day and month in the date cells. ` +
          'Upload the file that it was made from.',
      );
    }
    return doubts;
  }
}
