export const NOT_IN_JSON = new Set(['date', 'bigint']);

interface ZodSchema {
  _zod: { def: { type: string; in?: ZodSchema } };
}

interface Described {
  zodSchema: ZodSchema;
  jsonSchema: { type?: string; anyOf?: unknown };
}

const definitionOf = ({ _zod: { def } }: ZodSchema) => def;

/**
 * Corrects what zod's JSON Schema says of a schema's input. It has no type for dates, which zod would coerce by a
 * guess and the machine's time zone; and it hides a preprocessor, which has to get the text as written.
 */
export function nameZodInput({ zodSchema, jsonSchema }: Described): void {
  const { type, in: input } = definitionOf(zodSchema);
  if (NOT_IN_JSON.has(type)) jsonSchema.type = type;
  if (input && definitionOf(input).type === 'transform')
    Object.assign(jsonSchema, { type: 'unknown', anyOf: undefined });
}
