import { cutRecords, recordTooLarge } from '../bytes/cut-records.ts';
import { DONE, MORE, type Framing } from '../bytes/framing.ts';
import { LIMITS } from '../limits.ts';
import { UnreadableFile, type Cursor } from '../reading.ts';
import type { Cell } from '../table/table-rows.ts';
import { columnOf } from './cell-range.ts';
import { isoCell, numberCell } from './number-cell.ts';
import type { NumberFormat } from './number-formats.ts';
import { isOn, type Workbook } from './workbook.ts';
import { TextRuns, xmlParser, type Attributes } from './xml.ts';
import { damaged } from './zip.ts';

/** What the values of a row do not show. The lists are of columns. */
export interface RowMarks {
  hidden?: true;
  errors?: number[];
  /** Formulas whose saved result is 0, in a workbook that awaits calculation. */
  zeros?: number[];
  /** Numbers with a fraction that are kept as text, since a double would change them. */
  long?: number[];
  /** Numbers whose format calls them debits, or credits, when they are above zero. */
  DR?: number[];
  CR?: number[];
}

export const CELL_MARKS = ['errors', 'zeros', 'long', 'DR', 'CR'] as const;

export const padded = (cells: Cell[], width: number): Cell[] =>
  cells.length < width ? cells.concat(Array<Cell>(width - cells.length).fill('')) : cells;

export interface SheetRow {
  line: number;
  /** Up to the last cell that is not empty. */
  cells: Cell[];
  /** Of the cells that hold numbers. */
  formats: (NumberFormat | undefined)[];
  /** The columns that have a formula with no saved result. */
  unsaved: number[];
  /** The columns that have a formula with a saved result other than 0. */
  calculated: number[];
  /** The ranges of array formulas that have no such result. Only the first cell of each holds the formula. */
  arrays: string[];
  marks?: RowMarks;
  next: Cursor;
}

export const ROW_START = /<(?:\w+:)?row[\s>/]/;

const TEXT_TYPES = new Set(['str', 'inlineStr']);

const rowFraming: Framing = (text, final) => {
  const ends = /<\/(?:\w+:)?row\s*>|<(?:\w+:)?row\b[^<>]*\/>|(<\/(?:\w+:)?sheetData\s*>|<(?:\w+:)?sheetData\s*\/>)/g;
  return (start) => {
    ends.lastIndex = start;
    const match = ends.exec(text);
    if (!match && final) throw damaged('its sheet never ends');
    if (!match) return MORE;
    return match[1] ? DONE : ends.lastIndex;
  };
};

/**
 * The rows that hold anything, in batches. Each can be resumed after, without parsing what comes before it.
 *
 * @param only what the XML of a row must have to be parsed at all
 */
export async function* sheetRows(
  workbook: Workbook,
  part: string,
  start: Cursor,
  only?: RegExp,
): AsyncGenerator<SheetRow[]> {
  const content = workbook.parts.get(part)?.content;
  if (!content) throw damaged('a sheet is missing');
  const read = rowReader(workbook);
  const framed = { content, encoding: 'utf-8', framing: rowFraming } as const;
  let line = start.line;

  for await (const { bytes, from } of cutRecords(framed, start, { records: 500, bytes: 256 * 1024 })) {
    const endOf = rowFraming(bytes.toString('latin1'), false);
    const rows: SheetRow[] = [];
    for (let at = 0, end = endOf(0); end > 0; at = end, end = endOf(end)) {
      const xml = bytes.toString('utf8', at, end);
      if (only && !only.test(xml)) {
        line += 1;
        continue;
      }
      const row = read(xml.slice(xml.search(ROW_START)), line);
      // Many cells can point at one long text, so a row can be far larger than its XML.
      if (row.cells.reduce(addLength, 0) > LIMITS.recordBytes) throw recordTooLarge(row.line);
      line = row.line + 1;
      if (row.cells.length > 0 || row.unsaved.length > 0)
        rows.push({ ...row, next: { offset: from.offset + end, line } });
    }
    yield rows;
  }
}

const addLength = (sum: number, cell: Cell) => sum + (typeof cell === 'string' ? cell.length : 0);

const emptyRow = (line: number): Omit<SheetRow, 'next'> => ({
  line,
  cells: [],
  formats: [],
  unsaved: [],
  calculated: [],
  arrays: [],
});

function rowReader(workbook: Workbook): (xml: string, line: number) => Omit<SheetRow, 'next'> {
  const runs = new TextRuns();
  let row = emptyRow(0);
  let cell: Attributes = {};
  let column = -1;
  let formula: Attributes | undefined;
  let hasValue = false;

  function mark(kind: (typeof CELL_MARKS)[number]): void {
    ((row.marks ??= {})[kind] ??= []).push(column);
  }

  function noteResult(text: string, type: string, { t: kind, ref }: Attributes): void {
    const isUnsaved = text === '' && !(hasValue && TEXT_TYPES.has(type));
    const isZero = (type === 'n' || type === 'str') && /^0(?:\.0+)?$/.test(text);
    if (isUnsaved) row.unsaved.push(column);
    else if (isZero && workbook.awaitsCalculation) mark('zeros');
    else if (!isZero && text !== '') row.calculated.push(column);
    if ((isUnsaved || isZero) && kind === 'array' && ref?.includes(':')) row.arrays.push(ref);
  }

  function closeCell(): void {
    const { t: type = 'n', s: style = '0' } = cell;
    const text = TEXT_TYPES.has(type) ? runs.take() : runs.take().trim();
    if (formula) noteResult(text, type, formula);
    if (text === '') return;
    if (type === 'e') mark('errors');
    const format = type === 'n' ? workbook.formats[Number(style)] : undefined;
    const value = type === 'n' ? numberCell(text, format, workbook.counts1904) : textCell(text, type, workbook);
    if (value === '') return;
    if (type === 'n' && value === text && text.includes('.')) mark('long');
    if (format?.kind === 'number' && format.side) mark(format.side);
    if (column >= LIMITS.columns) {
      throw new UnreadableFile(
        `Row ${row.line} has a value in column ${column + 1}; the limit is ${LIMITS.columns} columns.`,
      );
    }
    while (row.cells.length < column) row.cells.push('');
    row.cells[column] = value;
    row.formats[column] = format;
  }

  const parser = xmlParser({
    open(name, attributes) {
      runs.open(name);
      if (name === 'c') {
        [cell, column, formula, hasValue] = [attributes, columnOf(attributes.r) ?? column + 1, undefined, false];
      } else if (name === 'v' || name === 'is') {
        hasValue = true;
      } else if (name === 'f') {
        formula = attributes;
      } else if (name === 'row') {
        row.line = Number(attributes.r) || row.line;
        if (isOn(attributes.hidden)) row.marks = { hidden: true };
      }
    },
    text: (text) => runs.text(text),
    close: (name) => (name === 'c' ? closeCell() : runs.close(name)),
  });
  parser.write('<rows>');

  return (xml, line) => {
    [row, column] = [emptyRow(line), -1];
    parser.write(xml);
    return row;
  };
}

function textCell(text: string, type: string, workbook: Workbook): string {
  if (type === 'b') return /^(?:0|false)$/i.test(text) ? 'FALSE' : 'TRUE';
  if (type === 'd') return isoCell(text);
  if (type !== 's') return text;
  const shared = workbook.strings[Number(text)];
  if (shared === undefined) throw damaged('a cell points at a text that is not there');
  return shared;
}
