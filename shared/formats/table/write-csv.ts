import { jsonMember, refuseHidden, unwritable } from '../json/write-json.ts';
import { quoted } from '../quoted.ts';
import type { Dialect } from '../reading.ts';
import { CsvRecords } from './csv-records.ts';

const FORMULA = /^(?:[\t\r]|\s*[=+\-@＝＋－＠])/;
const SIGNED_NUMBER = /^[+-]\d[\d.,]*(?:e[+-]?\d+)?$/i;
// Semicolons and tabs are quoted too: a spreadsheet that splits on them would otherwise start a new cell there.
const NEEDS_QUOTES = /[",;\t\r\n]|^ | $|^\s+$/;
/** At the end of a file, one that is not in quotes is the end-of-file mark. */
const CTRL_Z = '\x1a';
const AS_DETECTED: Dialect = { delimiter: ',', quotes: true, padded: false, wary: true };
const LONE_SURROGATE = /\p{Cs}/u;

/**
 * Each column's finished cell.
 *
 * @param guard whether text that a spreadsheet would run gets a leading apostrophe. Numbers never do.
 * @throws TypeError when the record is not an object, or holds a value that cannot be written.
 */
export function csvCells(record: unknown, guard = true): Map<string, string> {
  if (Object.prototype.toString.call(record) !== '[object Object]') {
    throw new TypeError(`A CSV row must be an object with a key for each column, got ${quoted(record)}.`);
  }
  refuseHidden(record as object, 'record');
  const cells = new Map<string, string>();
  for (const [column, value] of Object.entries(record as object)) {
    const text = cellText(column, value);
    if (LONE_SURROGATE.test(text) || LONE_SURROGATE.test(column)) {
      throw unwritable(`record.${column}`, 'text with half of a character (a lone surrogate)');
    }
    cells.set(column, cellOf(text, guard));
  }
  return cells;
}

export function csvLine(cells: Map<string, string>, columns: readonly string[]): string {
  const fields = columns.map((column) => cells.get(column) ?? '');
  const line = fields.join(',');
  // An empty line, or one of bare separators, would be read back as no row at all.
  if (line.length < columns.length) return `""${line}`;
  // With no comma in the file, a pipe could pass for its separator.
  const isMisleading = columns.length === 1 ? line.includes('|') : passesForRows(line, columns.length);
  return isMisleading ? fields.map(inQuotes).join(',') : line;
}

const inQuotes = (field: string) => (field.startsWith('"') ? field : `"${field}"`);

/** Whether a reader could take the quotes of a value for stray ones. It trusts a row that has all its fields in quotes. */
function passesForRows(line: string, width: number): boolean {
  if (!line.includes('\n') && !line.includes('\r')) return false;
  const records = new CsvRecords(line, true, AS_DETECTED, width);
  return records.read(0) < line.length || records.doubtful;
}

export function csvHeader(columns: readonly string[], guard = true): string {
  return columns.map((name) => cellOf(name, guard)).join(',');
}

/** A value as the text of its cell, before any quotes. */
export function cellText(column: string, value: unknown): string {
  if (typeof value === 'string') return value;
  if (value === null || value === undefined) return '';
  const json = jsonMember(`record.${column}`, value);
  return json.startsWith('"') ? String(JSON.parse(json)) : json;
}

export function cellOf(text: string, guard: boolean): string {
  const inert = guard && FORMULA.test(text) && !SIGNED_NUMBER.test(text) ? `'${text}` : text;
  return NEEDS_QUOTES.test(inert) || inert.endsWith(CTRL_Z) ? `"${inert.replaceAll('"', '""')}"` : inert;
}
