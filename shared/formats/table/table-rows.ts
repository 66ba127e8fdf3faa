import type { Table } from '../reading.ts';
import type { Columns } from '../schema/columns.ts';
import { matchColumns } from '../schema/match-columns.ts';
import { unwrapped } from './text-guard.ts';
import { uniqueNames } from './unique-names.ts';

export type Cell = string | number;

const isBlank = (cell: Cell) => typeof cell === 'string' && cell.trim() === '';

export const REPEATS_HEADER = 'The row repeats the header.';

export function wrongWidth(fields: number, header: number): string {
  return `The row has ${fields} ${fields === 1 ? 'field' : 'fields'}; the header has ${header}.`;
}

/** Where files are joined, the next header may come with its byte-order mark, which also hides its first quote. */
function isName(cell: Cell | undefined, name: string): boolean {
  if (typeof cell !== 'string') return String(cell ?? '') === name;
  return cell.trim() === name || (cell.length === name.length + 3 && cell === `\ufeff"${name}"`);
}

/** Turns the cells of a table's rows into records. */
export class TableRows {
  readonly #table: Table;
  readonly #slots: { key: string; index: number; takesNumbers: boolean; unwraps: boolean; isNeeded: boolean }[];
  readonly #template: Record<string, Cell>;
  readonly #keepsOthers: boolean;

  /** @param isDelimited whether the cells are delimited text, in which `="007"` stands for `007` */
  constructor(table: Table, columns: Columns | undefined, isDelimited = false) {
    const names = uniqueNames(table.header);
    const matched = columns ? matchColumns(columns, names) : [];
    const taken = new Set(columns?.list.map(({ name }) => name));

    this.#table = table;
    this.#keepsOthers = columns?.keepsOthers ?? true;
    this.#slots = names.flatMap((name, index) => {
      const column = matched[index];
      const kind = column?.field?.kind ?? 'text';
      const isKept = column !== undefined || (this.#keepsOthers && !taken.has(name));
      const unwraps = isDelimited && column !== undefined;
      const isNeeded = column ? !column.optional : table.header[index] !== '';
      return isKept ? { key: column?.name ?? name, index, takesNumbers: kind !== 'text', unwraps, isNeeded } : [];
    });
    // A copy has every key as its own, so that assigning to "__proto__" is plain data too.
    this.#template = Object.fromEntries(this.#slots.map(({ key }) => [key, '']));
  }

  /** Whether the schema leaves out the column at this index, which may lie past the header. */
  ignores(column: number): boolean {
    return !this.#keepsOthers && !this.#slots.some(({ index }) => index === column);
  }

  /** Whether the schema reads the column at this index, and allows it to be blank. */
  isOptional(column: number): boolean {
    return this.#slots.some(({ index, isNeeded }) => index === column && !isNeeded);
  }

  /** The name of the first column that a later header has no field for, and that may not be blank. */
  lacking(has: (column: number) => boolean): string | undefined {
    return this.#slots.find(({ index, isNeeded }) => isNeeded && !has(index))?.key;
  }

  isEmpty(cells: Cell[]): boolean {
    return cells.every(isBlank);
  }

  problemWith(cells: Cell[]): string | undefined {
    const { header, width } = this.#table;
    const fits =
      cells.length === header.length || (cells.length === width && cells.slice(header.length).every(isBlank));
    if (!fits) return wrongWidth(cells.length, header.length);
    return this.repeatsHeader(cells) ? REPEATS_HEADER : undefined;
  }

  repeatsHeader(cells: Cell[]): boolean {
    const { header } = this.#table;
    if (header.length < 2 || !isName(cells[0], header[0] ?? '')) return false;
    return header.every((name, at) => isName(cells[at], name));
  }

  /** A workbook's numbers stay numbers only where the schema wants them, so that a sheet reads like its CSV. */
  recordOf(cells: Cell[]): Record<string, Cell> {
    const record = { ...this.#template };
    for (const { key, index, takesNumbers, unwraps } of this.#slots) {
      const cell = cells[index] ?? '';
      if (typeof cell === 'string') record[key] = unwraps ? unwrapped(cell) : cell;
      else record[key] = takesNumbers ? cell : String(cell);
    }
    return record;
  }
}
