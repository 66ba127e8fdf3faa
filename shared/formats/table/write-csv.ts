import { jsonMember } from '../json/write-json.ts';
import { quoted } from '../quoted.ts';

const FORMULA = /^(?:[\t\r]|\s*[=+\-@＝＋－＠])/;
const SIGNED_NUMBER = /^[+-]\d[\d.,]*(?:e[+-]?\d+)?$/i;
// Semicolons and tabs are quoted too: a spreadsheet that splits on them would otherwise start a new cell there.
const NEEDS_QUOTES = /[",;\t\r\n]|^ | $/;

/**
 * Each column's finished cell. Text that a spreadsheet would run gets a leading apostrophe; numbers never do.
 *
 * @throws TypeError when the record is not an object, or holds a value that cannot be written.
 */
export function csvCells(record: unknown): Map<string, string> {
  if (Object.prototype.toString.call(record) !== '[object Object]') {
    throw new TypeError(`A CSV row must be an object with a key for each column, got ${quoted(record)}.`);
  }
  const cells = new Map<string, string>();
  for (const [column, value] of Object.entries(record as object)) cells.set(column, cell(column, value));
  return cells;
}

export function csvLine(cells: Map<string, string>, columns: readonly string[]): string {
  // An empty line would be read back as no row at all.
  return columns.map((column) => cells.get(column) ?? '').join(',') || '""';
}

export function csvHeader(columns: readonly string[]): string {
  return columns.map(textCell).join(',');
}

function cell(column: string, value: unknown): string {
  if (typeof value === 'string') return textCell(value);
  if (value === null || value === undefined) return '';
  const json = jsonMember(column, value);
  return textCell(json.startsWith('"') ? String(JSON.parse(json)) : json);
}

function textCell(text: string): string {
  const inert = FORMULA.test(text) && !SIGNED_NUMBER.test(text) ? `'${text}` : text;
  return NEEDS_QUOTES.test(inert) ? `"${inert.replaceAll('"', '""')}"` : inert;
}
