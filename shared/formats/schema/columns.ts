import type { StandardJSONSchemaV1, StandardSchemaV1 } from '@standard-schema/spec';
import { boolean } from '../fields/boolean.ts';
import { dateTime } from '../fields/dates.ts';
import { Field } from '../fields/field.ts';
import { bigint, decimal } from '../fields/numbers.ts';
import { isRecord, RowSchema } from '../fields/row.ts';
import { hasDates } from './nested-dates.ts';
import { nameZodInput, NOT_IN_JSON } from './zod-input.ts';

export interface Column {
  name: string;
  aliases: readonly string[];
  optional: boolean;
  /** Reads the column's text. For another library's number, boolean or date, it stands in front of that schema. */
  field: Field<unknown> | undefined;
  /** Only for another library's schema. */
  foreign?: {
    /** What it is given for a blank cell. */
    blank: '' | null | undefined;
    /** Whether JSON has its type, so that only a table's text needs `field`. */
    isJsonType: boolean;
    /** Its JSON Schema, if there are dates further inside it. */
    withDates?: unknown;
  };
}

/** What a schema expects of a header. */
export interface Columns {
  list: Column[];
  /** Whether the schema passes on keys that it does not name. */
  keepsOthers: boolean;
}

const STAND_INS = new Map<string, () => Field<unknown>>([
  ['number', decimal],
  ['boolean', boolean],
  ['bigint', bigint],
  ['date', dateTime],
]);

/** Undefined when the schema does not tell its keys. It then gets each record under the file's own names. */
export function columnsOf(schema: StandardSchemaV1 | undefined): Columns | undefined {
  if (schema === undefined) return undefined;
  if (schema instanceof RowSchema) return { list: columnsOfShape(schema.shape), keepsOthers: false };

  const { properties, required, additionalProperties } = jsonSchemaOf(schema);
  if (isRecord(properties)) {
    const isRequired = (name: string) => Array.isArray(required) && required.includes(name);
    const list = Object.entries(properties).map(([name, type]) => foreignColumn(name, type, !isRequired(name)));
    return { list, keepsOthers: Boolean(additionalProperties) };
  }
  // Zod 3 and Valibot offer no JSON Schema, and keep the schemas of their keys here.
  const shape: unknown = Reflect.get(schema, 'shape') ?? Reflect.get(schema, 'entries');
  return isRecord(shape) ? { list: columnsOfShape(shape), keepsOthers: true } : undefined;
}

function columnsOfShape(shape: Record<string, unknown>): Column[] {
  return Object.entries(shape).map(([name, member]) => {
    if (member instanceof Field) return { name, aliases: member.aliases, optional: member.optional, field: member };
    const schema = member as StandardSchemaV1;
    return foreignColumn(name, jsonSchemaOf(schema), acceptsAbsence(schema));
  });
}

function acceptsAbsence(schema: StandardSchemaV1): boolean {
  const result = schema['~standard'].validate(undefined);
  if (!(result instanceof Promise)) return !result.issues && result.value !== 'undefined';
  // An asynchronous schema cannot answer now. Its verdict on a real record is awaited as usual.
  result.catch(() => {});
  return false;
}

function foreignColumn(name: string, jsonSchema: unknown, optional: boolean): Column {
  const types = typesOf(jsonSchema);
  const [type = 'unknown', another] = new Set(types.filter((other) => other !== 'null'));
  const field = another === undefined ? STAND_INS.get(type)?.() : undefined;
  // Coercion would make a zero of a blank.
  const blank = types.includes('null') ? null : optional || field ? undefined : '';
  const withDates = !field && hasDates(jsonSchema) ? jsonSchema : undefined;
  return { name, aliases: [], optional, field, foreign: { blank, isJsonType: !NOT_IN_JSON.has(type), withDates } };
}

function typesOf(jsonSchema: unknown): string[] {
  if (!isRecord(jsonSchema)) return ['unknown'];
  if (Array.isArray(jsonSchema.anyOf)) return jsonSchema.anyOf.flatMap(typesOf);
  return [jsonSchema.type ?? 'unknown']
    .flat()
    .map(String)
    .map((type) => (type === 'integer' ? 'number' : type));
}

function jsonSchemaOf(schema: StandardSchemaV1): Record<string, unknown> {
  if (schema instanceof RowSchema) {
    const members = Object.entries<StandardSchemaV1>(schema.shape);
    return { properties: Object.fromEntries(members.map(([name, member]) => [name, jsonSchemaOf(member)])) };
  }
  const { jsonSchema } = schema['~standard'] as Partial<StandardJSONSchemaV1.Props>;
  const libraryOptions = { unrepresentable: 'any', override: nameZodInput };
  try {
    return jsonSchema?.input({ target: 'draft-2020-12', libraryOptions }) ?? {};
  } catch {
    // A library may refuse to describe a schema that validates perfectly well.
    return {};
  }
}
