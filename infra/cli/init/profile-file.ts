import { Digits } from '../../../shared/formats/digits.ts';
import { isRecord } from '../../../shared/formats/fields/row.ts';
import { createFileReader } from '../../../shared/formats/file-reader.ts';
import { SEGMENT } from '../../../shared/formats/limits.ts';
import type { ReadOptions } from '../../../shared/formats/read-options.ts';
import { UnreadableFile, type Layout, type SourceFile } from '../../../shared/formats/reading.ts';
import { valueAt } from '../../../shared/formats/schema/money-columns.ts';
import { uniqueNames } from '../../../shared/formats/table/unique-names.ts';
import { ColumnProfile } from './column-profile.ts';

export interface FileProfile {
  layout: Layout;
  columns: ColumnProfile[];
  /** How many rows were records, and how many were not. */
  records: number;
  damaged: number;
  /** False when the file goes on past the rows that were looked at. */
  isWhole: boolean;
}

export const MOST_ROWS = 100_000;
const MOST_KEYS = 5000;

/**
 * Reads the first rows of a file with no schema, and profiles each column.
 *
 * @throws UnreadableFile
 */
export async function profileFile(file: SourceFile, options: ReadOptions): Promise<FileProfile> {
  const reader = createFileReader(undefined, { longDecimals: 'round', ...options });
  const keepingDigits = createFileReader(undefined, { longDecimals: 'text', ...options });
  const layout = await reader.survey(file);
  const header = 'table' in layout.shape ? uniqueNames(layout.shape.table.header) : undefined;
  const columns = new Map(header?.map((name) => [name, new ColumnProfile(name, true)]));
  const counts = { records: 0, damaged: 0, isWhole: true };

  for await (const segment of reader.cut(file, layout, undefined, SEGMENT)) {
    if (counts.records + counts.damaged >= MOST_ROWS) {
      counts.isWhole = false;
      break;
    }
    // Only the two readings together tell a JSON number of many digits from those digits in quotes.
    const withDigits = header ? [] : keepingDigits.parse(segment, layout);
    for (const [index, { line, value, problem }] of reader.parse(segment, layout).entries()) {
      if (problem !== undefined || !isRecord(value)) {
        counts.damaged += 1;
        continue;
      }
      counts.records += 1;
      for (const [name, cell] of Object.entries(value)) {
        const column = columns.get(name) ?? new ColumnProfile(name, false);
        columns.set(name, column);
        const digits = typeof cell === 'number' ? valueAt(withDigits[index]?.value, [name]) : undefined;
        column.see(typeof digits === 'string' ? new Digits(digits) : cell, line);
      }
    }
    if (columns.size > MOST_KEYS) throw new UnreadableFile(`Its records have over ${MOST_KEYS} different keys.`);
  }
  if (counts.records === 0 || columns.size === 0) {
    throw new UnreadableFile('It has no record with named fields to take a schema from.');
  }
  return { layout, columns: [...columns.values()], ...counts };
}
