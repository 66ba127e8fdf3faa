import { quoted } from '../quoted.ts';
import type { Table } from '../reading.ts';
import { isOfKind } from './column-kinds.ts';
import { isFilled } from './find-header.ts';
import { wrongWidth, type TableRows } from './table-rows.ts';

const SPLIT_ADVICE =
  'If a value holds the separator, put it in quotes. If none does, set the longRows option to "keep".';
const SHORT_ADVICE = 'If the fields at its end are left out for being blank, set the shortRows option to "fill".';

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
    const isSpare = table.kinds?.[this.#named] === '-' || table.longRows === 'reject';
    this.#hasSpare = this.#named < table.header.length && isSpare;
  }

  problemWith(cells: string[]): string | undefined {
    const { header, width, kinds, longRows } = this.#table;
    const usual = Math.min(width, header.length);
    if (cells.length === width && width === header.length && !this.#hasSpare) return undefined;
    if (cells.length < this.#named) return this.#short(cells);

    const filled = cells.findLastIndex(isFilled) + 1;
    if (filled > header.length) return wrongWidth(cells.length, width < header.length ? this.#named : header.length);
    if (longRows === 'keep') return undefined;
    const isInPlace = () => longRows === undefined && kinds !== undefined && this.#isInPlace(cells);
    if (filled > usual || (filled > this.#named && this.#hasSpare && !isInPlace())) {
      return `The row has ${quoted(cells[filled - 1])} beyond the ${this.#named} named columns. ${SPLIT_ADVICE}`;
    }
    if (cells.length <= width || (cells.length === header.length && !this.#showsSplit(cells))) return undefined;
    return isInPlace() ? undefined : `${wrongWidth(cells.length, usual)} ${SPLIT_ADVICE}`;
  }

  #short(cells: string[]): string | undefined {
    const { header, shortRows, shortCount = 0, kinds = '' } = this.#table;
    const problem = wrongWidth(cells.length, header.length);
    if (shortRows === 'fill') return undefined;
    // Two ditto marks on one line quote the separators between them.
    const hasDittos = cells.some((cell) => cell.startsWith(this.#delimiter) && cell.endsWith(this.#delimiter));
    if (hasDittos) return `${problem} If its quotes are plain text, set the quotes option to false.`;
    if (shortRows === 'reject') return problem;

    const lacking = header.find((name, at) => at >= cells.length && name !== '' && !this.#rows.isOptional(at));
    if (lacking !== undefined) return `${problem} It ends before ${quoted(lacking)}. ${SHORT_ADVICE}`;
    // Leaving out blanks is a habit. A row that is alone in it could as well have lost a field further left.
    const isAlone = shortCount === 0 || (shortCount === 1 && isOfKind(cells.at(-1), kinds[cells.length]));
    const hasMoved = isAlone || this.#lacksInTheMiddle(cells);
    return hasMoved ? `${problem} One could be missing before the last. ${SHORT_ADVICE}` : undefined;
  }

  #isInPlace(cells: string[]): boolean {
    return this.#fits(cells) && this.#splits(cells).length === 0 && !this.#hasLoneSpace(cells);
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
    // Where the joined row would be the first to end in a blank, the second half has to suit the column too.
    const endsWell = isFilled(cells[this.#named] ?? '') || isOfKind('', kinds[this.#named - 1]);
    for (let column = this.#named - 1; column >= 0; column -= 1) {
      const [cell = '', next = ''] = cells.slice(column, column + 2);
      if (!isFilled(next)) continue;
      const suits = isOfKind(next, kinds[column]);
      const joins = isFilled(cell) && isOfKind(cell + this.#delimiter + next, kinds[column]);
      if (joins && (suits || endsWell)) splits.push(column);
      if (!suits) break;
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
