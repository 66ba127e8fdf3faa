import type { Dialect } from '../reading.ts';
import { quoteOf } from './csv-records.ts';

/**
 * Whether a row of blank cells is written on purpose: as `""` and bare separators, or with white space in quotes.
 * Spreadsheets pad with `,,` and with `"","",""`, and those are no records.
 */
export function isBlankRecord(written: string, cells: string[], dialect: Dialect): boolean {
  const quote = quoteOf(dialect);
  if (!dialect.quotes || !written.includes(quote)) return false;
  if (written.split(quote).some((part, index) => index % 2 === 1 && part !== '')) return true;
  return written.replace(/[\r\n]+$/, '') === quote + quote + dialect.delimiter.repeat(cells.length - 1);
}
