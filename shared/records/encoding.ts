import { constants } from 'node:buffer';
import type { Entry } from './entry.ts';
import { isTooLong } from './errors.ts';
import { isPlainObject, packColumn, unpackColumn, unreadable, Untravellable, type Column } from './travel.ts';

/** Records by column, which is half the bytes of one object each, and faster. */
interface Block {
  rows: number[];
  lines: number[];
  paths: string[] | undefined;
  notes: (Pick<Entry, 'tries' | 'problem' | 'doubts' | 'amounts' | 'sources'> | null)[] | undefined;
  /** Absent when the records differ in shape. The one column then holds them whole. */
  keys: string[] | undefined;
  columns: Column[];
}

/**
 * One line of JSON. Encoded parcels can be joined end to end, and decode as one.
 *
 * @throws Untravellable
 */
export function encodeEntries(entries: Entry[]): Buffer {
  try {
    const bytes = encodeBlock(entries);
    // Text with many bytes to a character can be written, but not read back.
    if (bytes.length > constants.MAX_STRING_LENGTH) throw new RangeError('Invalid string length');
    return bytes;
  } catch (error) {
    // Reading a record can run the user's code, such as a getter.
    throw error instanceof Untravellable || isTooLong(error) ? error : unreadable(error);
  }
}

function encodeBlock(entries: Entry[]): Buffer {
  const values = entries.map((entry) => entry.value);
  const table = asTable(values);
  const notes = entries.map(({ tries, problem, doubts, amounts, sources }) =>
    (tries ?? problem ?? doubts ?? amounts ?? sources) === undefined
      ? null
      : { tries, problem, doubts, amounts, sources },
  );
  const block: Block = {
    rows: entries.map((entry) => entry.row),
    lines: entries.map((entry) => entry.line),
    paths: entries.some((entry) => entry.path !== '') ? entries.map((entry) => entry.path) : undefined,
    notes: notes.some(Boolean) ? notes : undefined,
    keys: table?.keys,
    columns: (table?.columns ?? [values]).map(packColumn),
  };
  return Buffer.from(`${JSON.stringify(block)}\n`);
}

function asTable(values: unknown[]): { keys: string[]; columns: unknown[][] } | undefined {
  const keys = isPlainObject(values[0]) ? Object.keys(values[0]) : [];
  if (keys.length === 0 || keys.includes('__proto__')) return undefined;

  const columns = keys.map((): unknown[] => []);
  for (const value of values) {
    if (!isPlainObject(value)) return undefined;
    let index = 0;
    for (const key in value) {
      if (key !== keys[index]) return undefined;
      columns[index++]!.push(value[key]);
    }
    if (index !== keys.length) return undefined;
  }
  return { keys, columns };
}

export function decodeEntries(bytes: Buffer): Entry[] {
  const lines = bytes.toString().split('\n').slice(0, -1);
  return lines.length === 1 ? decodeBlock(lines[0]!) : lines.flatMap(decodeBlock);
}

function decodeBlock(json: string): Entry[] {
  const { rows, lines, paths, notes, keys, columns: packed }: Block = JSON.parse(json);
  const columns = packed.map(unpackColumn);
  // Copies of one blank record share its hidden class, which keeps the steps' property reads fast.
  const blank = Object.fromEntries((keys ?? []).map((key): [string, unknown] => [key, null]));

  function valueAt(index: number): unknown {
    if (!keys) return columns[0]![index];
    const value = { ...blank };
    for (let column = 0; column < keys.length; column++) value[keys[column]!] = columns[column]![index];
    return value;
  }

  return rows.map((row, index) => {
    const entry = { value: valueAt(index), row, line: lines[index]!, path: paths?.[index] ?? '' };
    return notes?.[index] ? { ...entry, ...notes[index] } : entry;
  });
}
