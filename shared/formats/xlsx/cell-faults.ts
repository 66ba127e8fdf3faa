import type { Doubt } from '../../records/doubts.ts';
import type { Field } from '../fields/field.ts';
import { quoted } from '../quoted.ts';
import type { Row, Table } from '../reading.ts';
import type { Columns } from '../schema/columns.ts';
import { matchColumns } from '../schema/match-columns.ts';
import type { Cell } from '../table/table-rows.ts';
import { uniqueNames } from '../table/unique-names.ts';
import type { SheetTable } from './formula-results.ts';
import type { RowMarks } from './sheet-rows.ts';

const SAVE_AGAIN = 'Open the workbook and save it again.';
/** Unlike Excel, it keeps the saved results when it opens a workbook. */
const CALCULATE = `${SAVE_AGAIN} In LibreOffice, choose Recalculate Hard first.`;

const MEND_ERROR =
  'Correct the cell, list the error in the blanks of an optional field, or set the errorCells option to "text".';

const HIDDEN: Doubt = {
  finding: 'The sheet has hidden or filtered rows, which are read like the others',
  advice: 'Delete the rows that are not meant, and show the rest.',
};

/** The field that reads each column of a table, where there is one. */
export function fieldsAt({ header }: Table, columns: Columns | undefined): (Field<unknown> | undefined)[] {
  return columns ? matchColumns(columns, uniqueNames(header)).map((column) => column?.field) : [];
}

/** Judges the cells that hold something other than a value, in the columns that are read. */
export class CellFaults {
  readonly #table: SheetTable;
  readonly #fields: (Field<unknown> | undefined)[];
  readonly #isRead: (column: number) => boolean;

  constructor(table: SheetTable, columns: Columns | undefined, isRead: (column: number) => boolean) {
    this.#table = table;
    this.#fields = fieldsAt(table, columns);
    this.#isRead = isRead;
  }

  of(line: number, cells: Cell[], unsaved: number[], marks: RowMarks): Pick<Row, 'problem' | 'doubts'> {
    const missed = unsaved.find(this.#isRead);
    if (missed !== undefined) {
      return { problem: `Column ${missed + 1} has a formula with no saved result. ${SAVE_AGAIN}` };
    }
    const zeros = this.#doubtfulZeros(line, marks);
    if (zeros[0] !== undefined && this.#table.formulas?.neverCalculated) {
      return { problem: `${this.#named(zeros[0])} has a formula that was never calculated. ${CALCULATE}` };
    }
    const error = marks.errors?.find((at) => this.#isRead(at) && !isProvidedFor(String(cells[at]), this.#fields[at]));
    if (error !== undefined) {
      return { problem: `${this.#named(error)} has the error ${quoted(cells[error])}. ${MEND_ERROR}` };
    }
    const doubts = zeros.map((column) => ({
      finding: `${this.#named(column)} has formulas that give only 0, and may never have been calculated`,
      advice: CALCULATE,
    }));
    if (marks.hidden) doubts.push(HIDDEN);
    return doubts.length > 0 ? { doubts } : {};
  }

  #doubtfulZeros(line: number, { zeros = [] }: RowMarks): number[] {
    const { formulas, width } = this.#table;
    if (!formulas) return [];
    const columns = new Set(zeros);
    for (const { top, bottom, left, right } of formulas.arrays) {
      if (line < top || line > bottom) continue;
      for (let column = left; column <= right && column < width; column += 1) columns.add(column);
    }
    return [...columns].filter((column) => this.#isRead(column) && !formulas.calculated.includes(column));
  }

  #named(column: number): string {
    const name = this.#table.header[column];
    return `Column ${name ? quoted(name) : column + 1}`;
  }
}

const lettersOf = (text: string) => text.replace(/[^a-z]/gi, '').toUpperCase();

/** Whether the field's `blanks` or `clean` puts something else in the place of this error. */
function isProvidedFor(error: string, field: Field<unknown> | undefined): boolean {
  if (!field) return false;
  try {
    const prepared = field.prepare(error);
    if (typeof prepared !== 'string') return true;
    // A `clean` that keeps only digits makes 0 of "#DIV/0!", and gives itself away with another digit.
    const keepsDigits = prepared.includes('0') && field.prepare(error.replace('0', '7')) === prepared.replace('0', '7');
    // Another case, or the same letters without their marks, is still the error.
    return !keepsDigits && lettersOf(prepared) !== lettersOf(error);
  } catch {
    // It throws again when the record is checked, where that fails this record alone.
    return true;
  }
}
