import { isDeepStrictEqual } from 'node:util';
import type { StandardSchemaV1 } from '@standard-schema/spec';
import { Digits } from '../digits.ts';
import { Field } from '../fields/field.ts';
import { isRecord, RowSchema } from '../fields/row.ts';
import { markLongNumbers } from '../json/mark-long-numbers.ts';
import { settleLongNumbers } from '../json/settle-long-numbers.ts';
import { jsonMember } from '../json/write-json.ts';
import { printable } from '../printable.ts';
import { quoted } from '../quoted.ts';
import { cellText } from '../table/write-csv.ts';
import { checkerFor } from './checker.ts';
import { columnsOf } from './columns.ts';

/** Gives a record's values as they are to be written. @throws TypeError when the schema would not read them back. */
export type Speller = (record: unknown) => unknown;

const PLAIN_NUMBER = /^-?(?:0|[1-9]\d*)(?:\.\d+)?$/;

/**
 * Writing is reading in reverse: each record is spelled, and read back by the reader's own code. So a rule, a `clean`
 * or another library's schema needs no second implementation, and nothing is written that would come back changed.
 *
 * @param medium a table holds only text, and JSON has numbers, booleans and nulls too
 */
export function spellerFor(schema: StandardSchemaV1, medium: 'table' | 'json'): Speller {
  const columns = columnsOf(schema);
  const isTable = medium === 'table';
  const check = checkerFor(schema, columns, { isTable, given: { decimalMark: '.' }, conventions: {} });
  const asCells = (row: unknown) => columns!.list.map(({ name }) => [name, cellText(name, memberOf(row, name))]);

  return (record) => {
    if (columns && !isRecord(record)) throw new TypeError(`The record is ${quoted(record)}; expected an object.`);
    const first = spelled(schema, record, 'record');
    const checked = check(isTable ? Object.fromEntries(asCells(first)) : asParsed(first, 'record'));
    if (checked instanceof Promise) {
      checked.catch(() => undefined);
      throw new TypeError('A schema that writes cannot be async. Use validate() in a stage before it.');
    }
    if ('reason' in checked) throw new TypeError(`The record does not fit the schema: ${checked.reason}`);
    requireSame(schema, record, checked.value, 'record');
    return spelled(schema, checked.value, 'record');
  };
}

/** A getter of the record's class counts, and a member of every object, such as `constructor`, does not. */
function memberOf(record: unknown, name: string): unknown {
  if (!isRecord(record) || (name in Object.prototype && !Object.hasOwn(record, name))) return undefined;
  return record[name];
}

function membersOf(schema: StandardSchemaV1): [string, StandardSchemaV1][] | undefined {
  return schema instanceof RowSchema ? Object.entries<StandardSchemaV1>(schema.shape) : undefined;
}

function spelled(schema: StandardSchemaV1, value: unknown, path: string): unknown {
  if (schema instanceof Field) return spelledField(schema, value, path);
  const members = isRecord(value) ? membersOf(schema) : undefined;
  if (!members) return value;
  return Object.fromEntries(
    members.map(([name, member]) => [name, spelled(member, memberOf(value, name), `${path}.${name}`)]),
  );
}

function spelledField({ kind, decimals }: Field<unknown>, value: unknown, path: string): unknown {
  if (value === null || value === undefined) return null;
  if (kind === 'decimal' && typeof value === 'string' && PLAIN_NUMBER.test(value)) return new Digits(value);
  if (kind !== 'money') return value;
  const minor = typeof value === 'bigint' ? Number(value) : value;
  if (typeof minor === 'number' && Number.isSafeInteger(minor)) return Digits.ofAmount(minor, decimals!);
  throw new TypeError(`${printable(path)} is ${quoted(value)}; expected a whole number of minor units below 2^53.`);
}

/** The value as the reader of JSON would hand it to the schema. */
function asParsed(value: unknown, path: string): unknown {
  if (value instanceof Digits) return value.value;
  if (typeof value !== 'object' || value === null) return value;
  if (Object.getPrototypeOf(value) !== Object.prototype) return parsedExactly(jsonMember(path, value));
  return Object.fromEntries(Object.entries(value).map(([name, each]) => [name, asParsed(each, `${path}.${name}`)]));
}

/** An integer beyond 2^53 stays whole, as it does for the reader. */
function parsedExactly(json: string): unknown {
  const value = markLongNumbers(json, false);
  return value === undefined ? JSON.parse(json) : settleLongNumbers({ line: 0, value }, json, undefined, {}).value;
}

/** A field may tidy a value, as `trim` and `round` do. The user's own code may do anything, so it must do nothing. */
function requireSame(schema: StandardSchemaV1, value: unknown, back: unknown, path: string): void {
  if (schema instanceof Field && !schema.cleans) return;
  const members = membersOf(schema);
  for (const [name, member] of members ?? []) {
    requireSame(member, memberOf(value, name), memberOf(back, name), `${path}.${name}`);
  }
  if (members || holds(value, back)) return;
  throw new TypeError(`${printable(path)} is ${quoted(value)}, which the schema would read back as ${quoted(back)}.`);
}

/** Whether the value holds all that was read back. A schema may leave keys out, and has one word for no value. */
function holds(value: unknown, back: unknown): boolean {
  if ((value ?? null) === (back ?? null)) return true;
  if (typeof value === 'number' && typeof back === 'bigint') return value === Number(back);
  if (Array.isArray(back)) {
    return Array.isArray(value) && value.length === back.length && back.every((each, at) => holds(value[at], each));
  }
  if (!isRecord(back) || Object.getPrototypeOf(back) !== Object.prototype) return isDeepStrictEqual(value, back);
  return isRecord(value) && Object.entries(back).every(([name, each]) => holds(memberOf(value, name), each));
}
