import { quoted } from '../quoted.ts';
import type { Segment, Table } from '../reading.ts';
import { isFilled } from './find-header.ts';
import { REPEATS_HEADER, type TableRows } from './table-rows.ts';

/** The rows under a later header, which may have the columns in another order, or more or fewer of them. */
export class LaterTable {
  readonly headerLine: number;
  /** Whether its rows are read like those of the first table. */
  readonly isSame: boolean;
  readonly #order: number[];
  readonly #width: number;
  readonly #rows: TableRows;
  readonly #problem: string | undefined;

  static of({ meta }: Segment, table: Table, rows: TableRows): LaterTable | undefined {
    if (typeof meta?.order !== 'string') return undefined;
    return new LaterTable(Number(meta.headerLine), meta.order.split(',').map(Number), table, rows);
  }

  private constructor(headerLine: number, order: number[], { header }: Table, rows: TableRows) {
    this.headerLine = headerLine;
    this.isSame = order.length === header.length && order.every((column, index) => column === index);
    this.#order = order;
    this.#width = header.length;
    this.#rows = rows;
    const columns = new Set(order);
    const lacking = rows.lacking((column) => columns.has(column));
    if (lacking !== undefined) this.#problem = this.#stands(`has no column ${quoted(lacking)}`);
  }

  /** Why the header itself is no record. */
  get headerProblem(): string {
    return this.isSame ? REPEATS_HEADER : 'The row is another header. The rows below it are read by its names.';
  }

  problemWith(cells: string[]): string | undefined {
    if (this.#problem !== undefined) return this.#problem;
    const order = this.#order;
    const lacking =
      cells.length < order.length && this.#rows.lacking((column) => !order.includes(column, cells.length));
    if (cells.length > order.length || typeof lacking === 'string') {
      return `The row has ${cells.length} fields; the header on line ${this.headerLine} has ${order.length}.`;
    }
    const losesValue = !this.#rows.ignores(this.#width) && cells.some((cell, at) => order[at] === -1 && isFilled(cell));
    return losesValue ? this.#stands('has a column that the first header lacks') : undefined;
  }

  /** The cells in the order of the first header. */
  arranged(cells: string[]): string[] {
    const arranged = Array.from({ length: this.#width }, () => '');
    for (const [index, column] of this.#order.entries()) if (column >= 0) arranged[column] = cells[index] ?? '';
    return arranged;
  }

  #stands(fault: string): string {
    return `The row stands under the header on line ${this.headerLine}, which ${fault}. Give that table its own file.`;
  }
}
