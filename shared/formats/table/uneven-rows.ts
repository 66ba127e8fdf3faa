import { quoted } from '../quoted.ts';
import type { Table } from '../reading.ts';
import { isOfKind } from './column-kinds.ts';
import { isFilled } from './find-header.ts';
import { wrongWidth, type TableRows } from './table-rows.ts';

const SPLIT_ADVICE = 'If a value holds the separator, put it in quotes.';

/**
 * Judges the rows that are not as wide as most. A separator more or less at the end of a row is harmless, but one in
 * the middle moves every value after it to another column, and only the values tell which it is.
 */
export class UnevenRows {
  readonly #table: Table;
  readonly #rows: TableRows;
  readonly #delimiter: string;
  /** How many columns there are up to the last that has a name. */
  readonly #named: number;
  /** Whether rows end in a field that has no name, and is mostly blank. */
  readonly #hasSpare: boolean;

  constructor(table: Table, rows: TableRows, delimiter: string) {
    this.#table = table;
    this.#rows = rows;
    this.#delimiter = delimiter;
    this.#named = table.header.findLastIndex(isFilled) + 1;
    this.#hasSpare = this.#named < table.header.length && table.kinds?.[this.#named] === '-';
  }

  problemWith(cells: string[]): string | undefined {
    const { header, width } = this.#table;
    if (cells.length === width && width === header.length && !this.#hasSpare) return undefined;
    if (cells.length < Math.min(width, header.length)) return this.#short(cells);

    const filled = cells.findLastIndex(isFilled) + 1;
    if (filled > Math.min(width, header.length)) {
      return wrongWidth(cells.length, width < header.length ? this.#named : header.length);
    }
    if (filled > this.#named && this.#hasSpare && this.#showsSplit(cells)) {
      return `The row has ${quoted(cells[filled - 1])} beyond the ${this.#named} named columns. ${SPLIT_ADVICE}`;
    }
    if (cells.length <= width || (cells.length === header.length && !this.#showsSplit(cells))) return undefined;
    const isHarmless = this.#table.kinds !== undefined && this.#fits(cells) && this.#splits(cells).length === 0;
    if (isHarmless && !this.#hasLoneSpace(cells)) return undefined;
    return `${wrongWidth(cells.length, Math.min(width, header.length))} ${SPLIT_ADVICE} If not, drop the last separator.`;
  }

  #short(cells: string[]): string | undefined {
    const { header, shortRows } = this.#table;
    const problem = wrongWidth(cells.length, header.length);
    if (shortRows === 'reject') return problem;
    if (shortRows === 'fill') return undefined;

    const lacking = this.#rows.lacking((column) => column < cells.length);
    const advice = 'If the fields at its end are left out for being blank, set the shortRows option to "fill".';
    if (lacking !== undefined) return `${problem} It ends before ${quoted(lacking)}. ${advice}`;
    // Two ditto marks on one line quote the separators between them.
    const hasDittos = cells.some((cell) => cell.startsWith(this.#delimiter) && cell.endsWith(this.#delimiter));
    if (hasDittos) return `${problem} If its quotes are plain text, set the quotes option to false.`;
    return this.#lacksInTheMiddle(cells) ? `${problem} One seems to be missing before the last. ${advice}` : undefined;
  }

  #fits(cells: string[]): boolean {
    return cells.every((cell, column) => !isFilled(cell) || isOfKind(cell, this.#table.kinds?.[column]));
  }

  /** Whether the values only suit their columns once the last of them are moved one to the right. */
  #lacksInTheMiddle(cells: string[]): boolean {
    const { kinds = '' } = this.#table;
    const misfit = cells.findIndex((cell, column) => isFilled(cell) && !isOfKind(cell, kinds[column]));
    const suitsNext = (cell: string, index: number) => isOfKind(cell, kinds[misfit + index + 1]);
    return misfit >= 0 && /[nw]/i.test(kinds[misfit + 1] ?? '') && cells.slice(misfit).every(suitsNext);
  }

  /** The fields that, joined with the next, give a row like the others. */
  #splits(cells: string[]): number[] {
    const { kinds = '' } = this.#table;
    const splits: number[] = [];
    for (let column = this.#named - 1; column >= 0; column -= 1) {
      const [cell = '', next = ''] = cells.slice(column, column + 2);
      if (isFilled(cell) && isFilled(next) && isOfKind(cell + this.#delimiter + next, kinds[column]))
        splits.push(column);
      if (!isOfKind(next, kinds[column])) break;
    }
    return splits;
  }

  /** Whether a value is plainly split, as `1,250.00` and `Okafor, Ada` are. */
  #showsSplit(cells: string[]): boolean {
    const isAmount = (at: number) =>
      /^[-(£$€]*\d{1,3},\d{3}(?:\.\d+)?\)?$/.test(cells.slice(at, at + 2).join(this.#delimiter));
    const splits = this.#table.kinds === undefined ? [] : this.#splits(cells);
    return splits.length > 0 && (splits.some(isAmount) || this.#hasLoneSpace(cells) || !this.#fits(cells));
  }

  /** Prose has a space after its commas, and a table that is lined up has them everywhere. */
  #hasLoneSpace(cells: string[]): boolean {
    return cells.slice(1).filter((cell) => /^ \p{L}/u.test(cell)).length === 1;
  }
}
