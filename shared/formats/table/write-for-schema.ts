import { unwritable } from '../json/write-json.ts';
import { loose } from '../schema/match-columns.ts';
import { orderUnder } from './header-order.ts';
import { isRule } from './rule-row.ts';
import { wrappedIfNeeded } from './text-guard.ts';
import { cellOf, csvCells, csvLine } from './write-csv.ts';

const namesOf = new WeakMap<readonly string[], Set<string>>();

const textIn = (cell = '') => (cell.startsWith('"') ? cell.slice(1, -1).replaceAll('""', '"') : cell);

/**
 * A record's line in a table that a schema will read, which drops the wrapper of `="007"` and takes some rows for none.
 *
 * @throws TypeError when the row would not be read as a record
 */
export function csvLineForSchema(record: unknown, columns: readonly string[], guard: boolean): string {
  const cells = csvCells(record, guard);
  const texts = columns.map((column) => textIn(cells.get(column)));
  if (isRule(texts)) throw unwritable('record', 'a row that would be read as a line of dashes');
  if (isLikeHeader(texts, columns)) throw unwritable('record', 'a row that would be read as another header');

  for (const [index, column] of columns.entries()) {
    const text = wrappedIfNeeded(texts[index] ?? '');
    if (text === undefined) throw unwritable(`record.${column}`, 'a long text that would be read without its ="…"');
    if (text !== texts[index]) cells.set(column, cellOf(text, false));
  }
  return csvLine(cells, columns);
}

function isLikeHeader(texts: string[], columns: readonly string[]): boolean {
  const names = namesOf.get(columns) ?? new Set(columns.map(loose));
  namesOf.set(columns, names);
  if (columns.length < 2 || !names.has(loose(texts[0] ?? ''))) return false;
  return texts.every((text, at) => text.trim() === columns[at]) || orderUnder(columns, texts) !== undefined;
}
