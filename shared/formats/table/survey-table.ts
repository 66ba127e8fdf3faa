import { showsDecimalComma } from '../fields/read-number.ts';
import { LIMITS, sizeInWords } from '../limits.ts';
import { quoted, quotedList } from '../quoted.ts';
import type { ReadOptions } from '../read-options.ts';
import { UnreadableFile, type Cursor, type Detected, type Table } from '../reading.ts';
import type { Columns } from '../schema/columns.ts';
import { checkColumns } from '../schema/match-columns.ts';
import { columnKinds, isNumber } from './column-kinds.ts';
import { commonest, findHeader, isFilled, looksLikeData, type SampleRow } from './find-header.ts';
import { orderUnder } from './header-order.ts';
import { uniqueNames } from './unique-names.ts';
import { unitsWarnings } from './units-row.ts';

export interface SurveyedTable {
  table: Table;
  /** Undefined when the table has no header, and starts with the file. */
  first: Cursor | undefined;
  detected: Detected;
  warnings: string[];
}

/** Finds the header among the first rows, and checks it against the limits and the schema. */
export function surveyTable(rows: SampleRow[], columns: Columns | undefined, options: ReadOptions): SurveyedTable {
  const index = options.columns ? -1 : findHeader(rows, columns, options);
  const headerRow = rows[index];
  const header = (options.columns ?? headerRow?.cells ?? []).map((name) => name.trim());
  checkLimits(header);

  const warnings = columns ? checkColumns(columns, uniqueNames(header)) : [];
  if (headerRow && options.headerLine === undefined) warnings.push(...doubts(rows.slice(0, index), headerRow, columns));
  if (headerRow) warnings.push(...unitsWarnings(rows.slice(index + 1)));

  return {
    table: tableOf(header, rows.slice(index + 1), options),
    first: headerRow?.next,
    detected: { columns: header.length, ...(headerRow && { headerLine: headerRow.line }) },
    warnings,
  };
}

function tableOf(header: string[], rows: SampleRow[], options: ReadOptions): Table {
  const { shortRows, longRows, totalRows, laterHeaders = options.columns ? 'ignore' : undefined } = options;
  const named = header.findLastIndex(isFilled) + 1;
  const width = usualWidth(header, named, rows);
  const first = firstTable(header, rows).map(({ cells }) => cells);
  const whole = first.filter(({ length }) => length === width || length === named);
  const kinds = columnKinds(withoutSpills(whole, named), header.length);
  const shortCount = first.filter(({ length }) => length < named).length;
  const hasDecimalComma = first.some((cells) => cells.some(showsDecimalComma));
  return { header, width, kinds, shortCount, hasDecimalComma, shortRows, longRows, laterHeaders, totalRows };
}

/** The rows above a second table. */
function firstTable(header: string[], rows: SampleRow[]): SampleRow[] {
  const hasNumbers = (row?: SampleRow) => row?.cells.some(isNumber) === true;
  const next = rows.findIndex((row, index) => {
    if (hasNumbers(row)) return false;
    const sign = hasNumbers(rows[index - 1]) ? 'words' : undefined;
    return (sign !== undefined && row.followsBlank) || orderUnder(header, row.cells, sign) !== undefined;
  });
  return rows.slice(0, next > 0 ? next : undefined);
}

/** A nameless last column is one of its own if most rows have words in it, or if all have something. */
function withoutSpills(rows: string[][], named: number): string[][] {
  const within = rows.filter((cells) => !cells.slice(named).some(isFilled));
  const hasWords = rows.some((cells) => cells.slice(named).some((cell) => isFilled(cell) && !isNumber(cell)));
  return within.length >= (hasWords ? rows.length / 2 : 1) ? within : rows;
}

function checkLimits(header: string[]): void {
  if (header.length > LIMITS.columns) {
    throw new UnreadableFile(`The table has ${header.length} columns; the limit is ${LIMITS.columns}.`);
  }
  if (Buffer.byteLength(JSON.stringify(header)) > LIMITS.headerBytes) throw headerTooLarge();
}

export function headerTooLarge(): UnreadableFile {
  return new UnreadableFile(`The header is larger than the limit of ${sizeInWords(LIMITS.headerBytes)}.`);
}

function doubts(above: SampleRow[], { line, cells }: SampleRow, columns: Columns | undefined): string[] {
  const warnings = [];
  if (above.length > 0) {
    const title = quoted(above[0]?.cells.find(isFilled));
    warnings.push(
      `The header is taken to be line ${line}. What stands above it, from ${title} on, ` +
        'is left out. If that is wrong, set the headerLine option.',
    );
  }
  if (!columns && looksLikeData(cells)) {
    warnings.push(
      `Line ${line} is taken as the header, though it looks like data: ${quotedList(cells, 4)}. ` +
        'If the file has no header, set the columns option.',
    );
  }
  return warnings;
}

/** Some programs end only the header, or only the rows, with a separator. That is a habit of the file, not of a row. */
function usualWidth(header: string[], named: number, rows: SampleRow[]): number {
  const withinNames = rows.filter(({ cells }) => cells.length <= named).length;
  if (named > 0 && withinNames > 0 && withinNames >= rows.length / 2) return named;

  const width = commonest(rows.map(({ cells }) => cells.length));
  const usual = rows.filter(({ cells }) => cells.length === width);
  const differsByBlanks =
    !header.slice(width).some(isFilled) && usual.every(({ cells }) => !cells.slice(header.length).some(isFilled));
  const isHabit = width < header.length || usual.length > rows.length * 0.9;
  return usual.length > 0 && differsByBlanks && isHabit ? width : header.length;
}
