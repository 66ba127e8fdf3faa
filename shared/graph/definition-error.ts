import type { StandardSchemaV1 } from '@standard-schema/spec';

/** A pipeline that cannot be deployed as written. The message says what is wrong, where, and what to do. */
export class DefinitionError extends Error {
  override readonly name = 'DefinitionError';
}

export function shown(value: unknown): string {
  return typeof value === 'string' ? JSON.stringify(value) : String(value);
}

export function wholeNumber(what: string, value: unknown, least: number, most: number): number {
  if (typeof value === 'number' && Number.isInteger(value) && value >= least && value <= most) return value;
  throw new DefinitionError(`${what} must be a whole number from ${least} to ${most}, got ${shown(value)}.`);
}

export function oneOf<const T extends string>(what: string, value: T, allowed: readonly T[]): T {
  if (allowed.includes(value)) return value;
  throw new DefinitionError(`${what} must be one of ${allowed.map(shown).join(', ')}, got ${shown(value)}.`);
}

export function requireFunction(what: string, value: unknown): void {
  if (typeof value !== 'function') throw new DefinitionError(`${what} must be a function, got ${shown(value)}.`);
}

export function requireText(what: string, value: unknown): void {
  if (typeof value !== 'string' || value.trim() === '') {
    throw new DefinitionError(`${what} must be some text, got ${shown(value)}.`);
  }
}

export function requireSchema(what: string, schema: StandardSchemaV1): void {
  if (typeof schema?.['~standard']?.validate === 'function') return;
  throw new DefinitionError(`${what} takes a Standard Schema, such as row({ ... }) or z.object({ ... }).`);
}

/** The command line does not type-check, so a misspelt option would otherwise be ignored without a word. */
export function knownOptions(where: string, options: object, known: readonly string[]): void {
  const unknown = Object.keys(options).find((option) => !known.includes(option));
  if (unknown === undefined) return;
  throw new DefinitionError(`${where}: there is no option ${shown(unknown)}. The options are ${known.join(', ')}.`);
}

/** Short enough for a queue name to hold the stack's name, the stage's and a suffix. */
export const MAX_NAME_LENGTH = 32;

export function checkName(kind: string, name: unknown): void {
  if (typeof name === 'string' && /^[a-zA-Z][a-zA-Z0-9-]*$/.test(name) && name.length <= MAX_NAME_LENGTH) return;
  throw new DefinitionError(
    `${kind} ${shown(name)}: a name starts with a letter and has at most ${MAX_NAME_LENGTH} letters, digits and hyphens.`,
  );
}
