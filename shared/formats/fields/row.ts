import type { StandardSchemaV1 } from '@standard-schema/spec';
import { DefinitionError } from '../../graph/definition-error.ts';
import type { Doubt } from '../../records/doubts.ts';
import { quoted } from '../quoted.ts';
import { Doubtful, Misfit, type Convention } from './convention.ts';
import { Field } from './field.ts';

export type RowShape = Record<string, StandardSchemaV1>;

/** The type of the records that a schema gives. */
export type RecordOf<Schema extends StandardSchemaV1> = StandardSchemaV1.InferOutput<Schema>;

type Output<Shape extends RowShape> = { -readonly [Name in keyof Shape]: RecordOf<Shape[Name]> };
type Result<T> = StandardSchemaV1.Result<T> & { doubts?: Doubt[] };
type Validator<T> = (value: unknown) => Result<T> | Promise<Result<T>>;

interface Draft {
  record: Record<string, unknown>;
  issues: StandardSchemaV1.Issue[];
  doubts: Doubt[] | undefined;
}

export class RowSchema<Shape extends RowShape = RowShape> implements StandardSchemaV1<unknown, Output<Shape>> {
  readonly '~standard': StandardSchemaV1.Props<unknown, Output<Shape>>;
  /** Spread it to build one row on another. */
  readonly shape: Shape;

  constructor(shape: Shape) {
    this.shape = shape;
    this['~standard'] = { version: 1, vendor: 'millrace', validate: this.validatorFor(() => ({})) };
  }

  /** @internal Validates by the conventions of one file. */
  validatorFor(conventionOf: (column: string) => Convention): Validator<Output<Shape>> {
    const columns = Object.entries(this.shape).map(([name, schema]) => ({
      name,
      validate: schema instanceof RowSchema ? schema.validatorFor(() => conventionOf(name)) : undefined,
      schema,
      read: schema instanceof Field ? schema.read : undefined,
      convention: conventionOf(name),
      // An absent column named "constructor" must not be found on the prototype.
      inherited: name in Object.prototype,
    }));
    // A copy has every key as its own, so that assigning to "__proto__" is plain data too.
    const template = Object.fromEntries<unknown>(columns.map(({ name }) => [name, undefined]));

    return (input) => {
      if (!isRecord(input)) return { issues: [{ message: 'expected an object' }] };
      const draft: Draft = { record: { ...template }, issues: [], doubts: undefined };
      let pending: Promise<void> | undefined;

      for (const { name, validate, schema, read, convention, inherited } of columns) {
        const cell = inherited && !Object.hasOwn(input, name) ? undefined : input[name];
        if (read) {
          const value: unknown = read(cell, convention);
          if (value instanceof Misfit) draft.issues.push({ message: value.message, path: [name] });
          else if (value instanceof Doubtful) take(draft, name, { value: value.value, doubts: [value.about(name)] });
          else draft.record[name] = value;
          continue;
        }
        const result = validate ? validate(cell) : schema['~standard'].validate(cell);
        if (result instanceof Promise) pending = takeLater(draft, name, result, pending);
        else take(draft, name, result);
      }
      return pending ? pending.then(() => conclude<Shape>(draft)) : conclude<Shape>(draft);
    };
  }
}

function take(draft: Draft, name: string, result: Result<unknown>): void {
  if (!result.issues) draft.record[name] = result.value;
  else for (const issue of result.issues) draft.issues.push(within(name, issue));
  if (result.doubts) (draft.doubts ??= []).push(...result.doubts);
}

/** The rest of an issue may name its rule. Some libraries keep the message in a getter, which a spread leaves out. */
function within(name: string, issue: StandardSchemaV1.Issue): StandardSchemaV1.Issue {
  return { ...issue, message: issue.message, path: [name, ...(issue.path ?? [])] };
}

/** Results are taken in column order, so that a reason is the same on every attempt. */
async function takeLater(draft: Draft, name: string, result: Promise<Result<unknown>>, before?: Promise<void>) {
  const [settled] = await Promise.all([result, before]);
  take(draft, name, settled);
}

function conclude<Shape extends RowShape>({ record, issues, doubts }: Draft): Result<Output<Shape>> {
  if (issues.length > 0) return { issues };
  return doubts ? { value: record as Output<Shape>, doubts } : { value: record as Output<Shape> };
}

export function isRecord(value: unknown): value is Record<string, unknown> {
  return typeof value === 'object' && value !== null && !Array.isArray(value);
}

/**
 * The schema of a record. Each column is a `field` or any other Standard Schema.
 *
 * @example
 * const Order = row({ id: field.text(), placed: field.date(), email: z.email() });
 */
export function row<Shape extends RowShape>(shape: Shape): RowSchema<Shape> {
  for (const [name, schema] of Object.entries(shape)) {
    if (typeof schema?.['~standard']?.validate === 'function') continue;
    throw new DefinitionError(`row(): ${quoted(name)} must be a schema, such as field.text(), got ${quoted(schema)}.`);
  }
  return new RowSchema(shape);
}
