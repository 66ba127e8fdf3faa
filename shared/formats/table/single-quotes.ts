import { commonest, isFilled } from './find-header.ts';
import type { CsvSampleRow } from './sample-csv.ts';

const isWrapped = (cell: string) => /^'[^]*'$/.test(cell.trim());
const needsNoQuotes = (cell: string) => !/\p{L}/u.test(cell) || /^\s*(?:null|true|false|\\N)\s*$/i.test(cell);

/**
 * Whether a table quotes with `'`. Apostrophes are common in values, so that takes a header in such quotes, or rows
 * that are only as wide as the header when they are read that way.
 *
 * @param double the rows when `"` quotes
 * @param single the rows when `'` does
 */
export function usesSingleQuotes(double: CsvSampleRow[], single: CsvSampleRow[], delimiter: string): boolean {
  const width = commonest(single.map(({ cells }) => cells.length));
  const table = single.slice(single.findIndex(({ cells }) => cells.length === width));
  const [header, ...below] = table;
  if (!header || table.some(({ text }) => text.startsWith('"'))) return false;

  const fieldsOf = ({ text }: CsvSampleRow) => text.replace(/'[^']*'/g, "'x'").split(delimiter);
  const names = fieldsOf(header).filter(isFilled);
  const isQuoted = (row: CsvSampleRow) => fieldsOf(row).every((field) => isWrapped(field) || needsNoQuotes(field));
  const hasNames = header.cells.some((name) => /^[\p{L}\d]/u.test(name)) && names.every(isWrapped);
  const isRegular = double.every(({ cells }) => cells.length === double[0]?.cells.length);
  // Any later line of a table that is sound as it stands is a row, or part of a value.
  const mayBeHeader = !isRegular || header.line === double[0]?.line;
  if (hasNames && mayBeHeader && below.filter(isQuoted).length >= below.length / 2) return true;

  const misfits = (rows: CsvSampleRow[]) =>
    rows.filter(({ line, cells, unclosed }) => line >= header.line && (unclosed || cells.length !== width)).length;
  return !isRegular && misfits(single) < misfits(double) && single.length >= double.length / 2;
}

/** Warns of a column that is all in single quotes, in a table that does not show whether they belong to its values. */
export function singleQuoteWarnings(rows: CsvSampleRow[]): string[] {
  const [first] = rows;
  const isQuotedColumn = (_cell: string, column: number) => {
    const cells = rows.map((row) => row.cells[column] ?? '').filter(isFilled);
    return cells.length > 1 && cells.every(isWrapped);
  };
  const column = first?.cells.findIndex(isQuotedColumn) ?? -1;
  if (!first || column < 0) return [];
  return [
    `From line ${first.line} on, the values of column ${column + 1} are in single quotes, which are kept. ` +
      'Set the quotes option to "single" to drop them, or to true to keep them.',
  ];
}
