import type { StandardJSONSchemaV1, StandardSchemaV1 } from '@standard-schema/spec';
import { boolean } from '../fields/boolean.ts';
import { Field } from '../fields/field.ts';
import { decimal } from '../fields/numbers.ts';
import { isRecord, RowSchema } from '../fields/row.ts';

export interface Column {
  name: string;
  aliases: readonly string[];
  optional: boolean;
  /** Reads the column's text. For another library's number or boolean, it stands in front of that schema. */
  field: Field<unknown> | undefined;
  /** Only for another library's schema: what it is given for a blank cell. */
  foreign?: { blank: '' | null | undefined };
}

/** What a schema expects of a header. */
export interface Columns {
  list: Column[];
  /** Whether the schema passes on keys that it does not name. */
  keepsOthers: boolean;
}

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
  const isOnly = (...wanted: string[]) =>
    types.some((type) => wanted.includes(type)) && types.every((type) => type === 'null' || wanted.includes(type));
  const field = isOnly('number', 'integer') ? decimal() : isOnly('boolean') ? boolean() : undefined;
  // Coercion would make a zero of a blank.
  const blank = types.includes('null') ? null : optional || field ? undefined : '';
  return { name, aliases: [], optional, field, foreign: { blank } };
}

function typesOf(jsonSchema: unknown): string[] {
  if (!isRecord(jsonSchema)) return ['unknown'];
  if (Array.isArray(jsonSchema.anyOf)) return jsonSchema.anyOf.flatMap(typesOf);
  return [jsonSchema.type ?? 'unknown'].flat().map(String);
}

function jsonSchemaOf(schema: StandardSchemaV1): Record<string, unknown> {
  const { jsonSchema } = schema['~standard'] as Partial<StandardJSONSchemaV1.Props>;
  try {
    return jsonSchema?.input({ target: 'draft-2020-12', libraryOptions: { unrepresentable: 'any' } }) ?? {};
  } catch {
    // A library may refuse to describe a schema that validates perfectly well.
    return {};
  }
}
