import type { Doubt } from '../../records/doubts.ts';
import { damagedRow, decode } from '../bytes/decode.ts';
import { longLineRow } from '../bytes/long-line.ts';
import type { Dialect, Row, Segment, Shape, Table } from '../reading.ts';
import type { Columns } from '../schema/columns.ts';
import { isBlankRecord } from './blank-record.ts';
import {
  ANOTHER_TABLE,
  CUT_SHORT,
  ESCAPED_ALONE,
  linesLikeRows,
  totalsProblem,
  totalsRow,
  unclosedQuote,
} from './csv-doubts.ts';
import { CsvRecords, quoteOf } from './csv-records.ts';
import { LaterTable } from './later-table.ts';
import { isRule } from './rule-row.ts';
import { REPEATS_HEADER, TableRows } from './table-rows.ts';
import { UnevenRows } from './uneven-rows.ts';

export function parseCsv(segment: Segment, shape: Shape & { format: 'csv' }, columns: Columns | undefined): Row[] {
  const { dialect, table, encoding } = shape;
  if (segment.meta?.isTooLong) return [longLineRow(segment, encoding)];
  const { text, damaged } = decode(segment.bytes, encoding);
  const records = new CsvRecords(text, true, dialect, table.width);
  const tableRows = new TableRows(table, columns, true);
  const uneven = new UnevenRows(table, tableRows, dialect.delimiter);
  const later = LaterTable.of(segment, table, tableRows);
  const moved = later?.isSame === false ? later : undefined;
  const rows: Row[] = [];
  let afterGap = segment.meta?.afterGap === true;

  const problemWith = (cells: string[], line: number) => {
    if (line === later?.headerLine) return later.headerProblem;
    if (isRule(cells)) return 'The row is a line of dashes.';
    if (moved) return moved.problemWith(cells);
    return tableRows.repeatsHeader(cells) ? REPEATS_HEADER : uneven.problemWith(cells);
  };

  for (let start = 0, end = 0, line = segment.line; start < text.length; start = end, line += records.innerBreaks + 1) {
    const read: string[] = [];
    end = records.read(start, read);
    if (tableRows.isEmpty(read) ? !isRecord(text.slice(start, end), read, shape) : isEndMark(read, table)) {
      afterGap = !text.slice(start, end).includes(quoteOf(dialect));
      continue;
    }
    const escaped = records.strayed ? readEscaped(text.slice(start, end), dialect) : undefined;
    const cells = escaped ?? read;
    const total = table.totals && totalAt(text, start, table.totals);
    const fault = records.unclosed && !escaped ? unclosedQuote(dialect) : problemWith(cells, line);
    const problem = fault ?? totalsProblem(total, table);
    const damage = damaged ? damagedRow(text.slice(start, end), line, encoding) : undefined;

    if (damage) rows.push(damage);
    else if (problem) rows.push({ line, value: text.slice(start, end).replace(/\r?\n$|\r$/, ''), problem });
    else {
      const row: Row = { line, value: tableRows.recordOf(moved ? moved.arranged(cells) : cells) };
      if (total) addDoubt(row, totalsRow(total));
      if (records.doubtful) addDoubt(row, linesLikeRows(dialect));
      if (escaped) addDoubt(row, ESCAPED_ALONE);
      if (afterGap && !moved && !total && namesNumbers(cells, table)) addDoubt(row, ANOTHER_TABLE);
      if (end === text.length && !moved && isCutShort(text, cells, table)) addDoubt(row, CUT_SHORT);
      rows.push(row);
    }
    afterGap = false;
  }
  return rows;
}

function addDoubt(row: Row, doubt: Doubt): void {
  (row.doubts ??= []).push(doubt);
}

function isRecord(written: string, blanks: string[], { dialect, table }: Shape & { format: 'csv' }): boolean {
  const fits = blanks.length === table.width || blanks.length === table.header.length;
  return fits && isBlankRecord(written, blanks, dialect);
}

/** Where DOS files are joined, a Ctrl-Z stands between them. */
function isEndMark(cells: string[], { width }: Table): boolean {
  return cells.length === 1 && width > 1 && cells[0] === '\x1a';
}

/** The cells of a row that only backslashes make sense of, in a file whose survey found no such habit. */
function readEscaped(written: string, dialect: Dialect): string[] | undefined {
  if (dialect.escape !== undefined || !written.includes(`\\${quoteOf(dialect)}`)) return undefined;
  const records = new CsvRecords(written, true, { ...dialect, escape: 'backslash' });
  const cells: string[] = [];
  return records.read(0, cells) === written.length && !records.strayed ? cells : undefined;
}

function totalAt(text: string, start: number, totals: NonNullable<Table['totals']>): string | undefined {
  return totals.find((total) => text.startsWith(total.start, start))?.label;
}

function namesNumbers(cells: string[], { kinds = '' }: Table): boolean {
  const isName = (cell: string) => /^\s*\p{L}/u.test(cell) && !/^\s*(?:n\/?a|nan|null|none)\s*$/i.test(cell);
  return cells.length > 1 && kinds.includes('N') && cells.every(isName);
}

function isCutShort(text: string, cells: string[], { header, width, shortRows }: Table): boolean {
  return shortRows === undefined && cells.length < Math.min(width, header.length) && !/[\r\n]/.test(text.slice(-1));
}
