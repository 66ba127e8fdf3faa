import type { Field } from '../fields/field.ts';
import { momentUnder } from '../fields/read-date.ts';
import { quoted } from '../quoted.ts';
import type { Cursor, Table } from '../reading.ts';
import type { Columns } from '../schema/columns.ts';
import { cited, Poll, type Witness } from '../schema/poll.ts';
import { TableRows, type Cell } from '../table/table-rows.ts';
import type { CellRange } from './cell-range.ts';
import { fieldsAt } from './cell-faults.ts';
import type { NumberFormat } from './number-formats.ts';
import { sheetRows } from './sheet-rows.ts';
import type { Workbook } from './workbook.ts';

const MOST_ROWS = 5000;
const MOST_WARNINGS = 10;
const KEPT_DIGITS = 15;
/** A long number with no more than these before its zeros is a round figure. */
const ROUND_NUMBER_DIGITS = 6;
const NUMERIC_DATE = /^\s*\d\d?[-/.]\d\d?[-/.]\d\d/;

/** Warns of what only the formats of a sheet's cells give away, in the columns that are read. */
export async function formatDoubts(
  workbook: Workbook,
  { part, table, merged }: { part: string; table: Table; merged: CellRange[] },
  first: Cursor,
  columns: Columns | undefined,
): Promise<string[]> {
  const tableRows = new TableRows(table, columns);
  const fields = fieldsAt(table, columns);
  const read = table.header.flatMap((name, index) => {
    if (tableRows.ignores(index)) return [];
    const own = merged.filter(({ left }) => left === index);
    return new FormatEvidence(name, index, own, fields[index]);
  });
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
  /** Absent where the field reads the sides. */
  readonly #sides: Poll<string> | undefined;
  /** A date cell whose day could be a month, and a text that has one reading only. */
  #converted: Witness | undefined;
  #leftAsText: Witness | undefined;
  /** Whether some date is not where a program that took the wrong order would have left it. */
  #isSound = false;
  readonly #merged: CellRange[];
  /** The first blank cell that a sheet shows with the value of a cell above. */
  #covered: { line: number; top: number } | undefined;
  #shortened: Witness | undefined;
  /** Whether the last digits of long numbers are known to be there, or not to matter. */
  #hasDigits: boolean;

  constructor(name: string, index: number, merged: CellRange[], field: Field<unknown> | undefined) {
    this.#name = `Column ${quoted(name)}`;
    this.index = index;
    this.#merged = merged;
    this.#hasDigits = field?.kind === 'decimal';
    this.#sides = field?.labels?.negative ? undefined : new Poll();
  }

  see(cell: Cell | undefined, format: NumberFormat | undefined, line: number): void {
    if (format?.kind === 'number' && format.currency) {
      this.#currencies.vote(format.currency, { line, text: format.currency });
    }
    if (format?.kind === 'number' && format.side && cell) this.#sides?.vote(format.side, { line, text: format.side });
    if (cell === undefined || cell === '') return this.#seeBlank(line);
    if (typeof cell === 'number' ? Math.abs(cell) >= 1e15 : format) this.#seeLongNumber(cell, line);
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

  #seeBlank(line: number): void {
    if (this.#covered) return;
    const range = this.#merged.find(({ top, bottom }) => top < line && line <= bottom);
    if (range) this.#covered = { line, top: range.top };
  }

  /** A spreadsheet turns the digits after the fifteenth to zeros, and a library's exponent rounds them. */
  #seeLongNumber(cell: Cell, line: number): void {
    const text = String(cell);
    if (!/^-?[1-9]\d{15,}$/.test(text)) return;
    const digits = text.replace(/^-|0+$/g, '').length;
    const isAsWritten = typeof cell === 'string' || Number.isSafeInteger(cell);
    if (isAsWritten && digits > KEPT_DIGITS) this.#hasDigits = true;
    else if (digits > ROUND_NUMBER_DIGITS) this.#shortened ??= { line, text };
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
    const [side, otherSide] = this.#sides?.ranking ?? [];
    if (side && otherSide) {
      doubts.push(
        `${this.#name} shows amounts as ${cited(side.first)} and as ${cited(otherSide.first)}. Only the numbers are ` +
          'read. Read it with field.money(), and set the negative option of that field to "DR" or "CR".',
      );
    }
    if (this.#converted && this.#leftAsText && !this.#isSound) {
      doubts.push(
        `${this.#name} has date cells, such as ${cited(this.#converted)}, and dates left as text, such as ` +
          `${cited(this.#leftAsText)}. The spreadsheet has probably swapped day and month in the date cells. ` +
          'Upload the file that it was made from.',
      );
    }
    if (this.#covered) {
      doubts.push(
        `${this.#name} has cells that are merged across rows. Only the first row has the value: line ` +
          `${this.#covered.line} is read as blank, and not as line ${this.#covered.top}. ` +
          'Unmerge the cells, and give each row its value.',
      );
    }
    if (this.#shortened && !this.#hasDigits) {
      doubts.push(
        `${this.#name} has long numbers, such as ${cited(this.#shortened)}, whose last digits are probably lost: ` +
          `a spreadsheet keeps ${KEPT_DIGITS}. Format the column as text, and enter or import them again.`,
      );
    }
    return doubts;
  }
}
