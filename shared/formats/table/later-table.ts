import { quoted } from '../quoted.ts';
import type { Segment, Table } from '../reading.ts';
import { REPEATS_HEADER, type Cell, type TableRows } from './table-rows.ts';

const ANOTHER_HEADER =
  'The row is another header. The rows below it are read by its names. ' +
  'If it is a record, set the laterHeaders option to "ignore".';

/** The rows under a later header, which may have the columns in another order, or more or fewer of them. */
export class LaterTable {
  readonly headerLine: number;
  /** Whether its rows are read like those of the first table. */
  readonly isSame: boolean;
  /** For each of its fields, the index of the first table's column, or -1. */
  readonly order: number[];
  readonly #table: Table;
  readonly #rows: TableRows;
  readonly #problem: string | undefined;

  static of({ meta }: Segment, table: Table, rows: TableRows): LaterTable | undefined {
    if (typeof meta?.order !== 'string') return undefined;
    return new LaterTable(Number(meta.headerLine), meta.order.split(',').map(Number), table, rows);
  }

  private constructor(headerLine: number, order: number[], table: Table, rows: TableRows) {
    this.headerLine = headerLine;
    this.isSame = order.length === table.header.length && order.every((column, index) => column === index);
    this.order = order;
    this.#table = table;
    this.#rows = rows;
    const columns = new Set(order);
    const lacking = rows.lacking((column) => columns.has(column));
    if (lacking !== undefined) this.#problem = this.#stands(`has no column ${quoted(lacking)}`);
  }

  /** Why the header itself is no record. */
  get headerProblem(): string {
    return this.isSame ? REPEATS_HEADER : ANOTHER_HEADER;
  }

  problemWith(cells: Cell[]): string | undefined {
    if (this.#problem !== undefined) return this.#problem;
    const { order } = this;
    const { header, shortRows } = this.#table;
    const isShort = shortRows !== 'fill' && order.slice(cells.length).some((column) => header[column] !== '');
    if (cells.length > order.length || isShort) {
      return `The row has ${cells.length} fields; the header on line ${this.headerLine} has ${order.length}.`;
    }
    const unnamed = cells.filter((_cell, at) => order[at] === -1);
    const losesValue = !this.#rows.ignores(header.length) && !this.#rows.isEmpty(unnamed);
    return losesValue ? this.#stands('has a column that the first header lacks') : undefined;
  }

  /** The cells in the order of the first header. */
  arranged(cells: Cell[]): Cell[] {
    const arranged = this.#table.header.map((): Cell => '');
    for (const [index, column] of this.order.entries()) if (column >= 0) arranged[column] = cells[index] ?? '';
    return arranged;
  }

  #stands(fault: string): string {
    return `The row stands under the header on line ${this.headerLine}, which ${fault}. Give that table its own file.`;
  }
}
