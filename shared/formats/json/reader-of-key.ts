import type { StandardSchemaV1 } from '@standard-schema/spec';
import { Field } from '../fields/field.ts';
import { isRecord, RowSchema } from '../fields/row.ts';
import { columnsOf, type Columns } from '../schema/columns.ts';

/** The keys that lead to a value in a record. Null stands for any element of an array. */
export type KeyPath = (string | null)[];

export type KeyReader = Field<unknown> | 'no one' | 'program';

const known = new WeakMap<StandardSchemaV1, Columns | undefined>();

const isSchema = (value: unknown): value is StandardSchemaV1 => isRecord(value) && '~standard' in value;

function columnsIn(schema: StandardSchemaV1): Columns | undefined {
  if (!known.has(schema)) known.set(schema, columnsOf(schema));
  return known.get(schema);
}

/** `row()` and zod keep the schemas of their members under these names. */
function memberOf(schema: StandardSchemaV1, key: string | null): StandardSchemaV1 | undefined {
  const inner: unknown = Reflect.get(schema, key === null ? 'element' : 'shape');
  const member = key !== null && isRecord(inner) ? inner[key] : inner;
  return isSchema(member) ? member : undefined;
}

/** Who gets the value at a path: a field, no one, or the program, perhaps through another library's schema. */
export function readerOfKey(
  [key, ...rest]: KeyPath,
  columns: Columns | undefined,
  schema: StandardSchemaV1 | undefined,
): KeyReader {
  if (key === undefined) return 'program';
  if (key !== null && columns) {
    const column = columns.list.find(({ name }) => name === key);
    if (!column) return columns.keepsOthers ? 'program' : 'no one';
    if (column.field && !column.foreign) return column.field;
  }
  const member = schema && memberOf(schema, key);
  return member ? readerOfKey(rest, columnsIn(member), member) : 'program';
}

/** Whether a schema has a field, in a nested row too, that may want the digits of a number. */
export function hasExactFields(schema: StandardSchemaV1 | undefined): boolean {
  if (schema instanceof Field) return schema.needsDigits !== undefined;
  return schema instanceof RowSchema && Object.values<StandardSchemaV1>(schema.shape).some(hasExactFields);
}
