import { unitBytes } from '../bytes/decode.ts';
import { MORE } from '../bytes/framing.ts';
import { Lines } from '../bytes/lines.ts';
import type { TextHead } from '../bytes/text-head.ts';
import { isRecord } from '../fields/row.ts';
import { quoted, quotedList } from '../quoted.ts';
import type { ReadOptions } from '../read-options.ts';
import { UnreadableFile, type Cursor, type Shape } from '../reading.ts';
import type { Columns } from '../schema/columns.ts';
import { countMatches } from '../schema/match-columns.ts';
import { jsonRow } from './exact-json.ts';
import { findArrays } from './find-arrays.ts';
import { valueEnd, valueStart } from './json-framing.ts';

interface JsonStart {
  within: (Shape & { format: 'json' })['within'];
  first: Cursor;
}

const MOST_LISTED = 5;

/** Finds where the records of a JSON document start. */
export async function surveyJson(
  head: TextHead,
  columns: Columns | undefined,
  options: ReadOptions,
): Promise<JsonStart> {
  const start = valueStart(head.text, 0);
  if (!/[[{]/.test(head.text.charAt(start))) {
    throw new UnreadableFile(`The file is not JSON: it starts with ${quoted(head.text.slice(start, start + 30))}.`);
  }
  const path = typeof options.path === 'string' ? options.path.split('.') : options.path;
  if (path !== undefined && path.length > 0) return { within: 'nested array', first: await arrayAt(head, path) };

  if (path === undefined && head.text[start] === '[') {
    const offset = head.offset + (start + 1) * unitBytes(head.encoding);
    return { within: 'array', first: { offset, line: 1 + new Lines(head.text).count(0, start) } };
  }
  if (path === undefined && mayBeWrapper(head, start, columns)) await refuseWrapper(head);
  return { within: 'nothing', first: { offset: head.offset, line: 1 } };
}

async function arrayAt(head: TextHead, wanted: readonly string[]): Promise<Cursor> {
  const others: string[] = [];
  for await (const { path, first } of findArrays(head)) {
    if (path.length === wanted.length && path.every((key, index) => key === wanted[index])) return first;
    if (others.length < MOST_LISTED) others.push(path.join('.'));
  }
  const hint = others[0] === '' ? ' It is an array itself.' : ` It has one at ${quotedList(others)}.`;
  throw new UnreadableFile(
    `The JSON has no array at the path ${quoted(wanted.join('.'))}.${others.length > 0 ? hint : ''}`,
  );
}

/** One object alone may be the record, or the wrapping of the records. A schema that fits it settles that. */
function mayBeWrapper({ text }: TextHead, start: number, columns: Columns | undefined): boolean {
  const end = valueEnd(text, start);
  if (end === MORE) return true;
  if (valueStart(text, end) < text.length) return false;
  const { value } = jsonRow(text.slice(start, end), 1);
  return !(columns && isRecord(value) && countMatches(columns, Object.keys(value)) > columns.list.length / 2);
}

async function refuseWrapper(head: TextHead): Promise<void> {
  for await (const { path, holdsObjects } of findArrays(head)) {
    if (!holdsObjects) continue;
    throw new UnreadableFile(
      `The JSON is one object, with an array at ${quoted(path.join('.'))}. Set the path option to the array that ` +
        'holds the records, or to [] if the object is the record.',
    );
  }
}
