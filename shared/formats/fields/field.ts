import type { StandardSchemaV1 } from '@standard-schema/spec';
import { DefinitionError, knownOptions } from '../../pipeline/definition-error.ts';
import { quoted } from '../quoted.ts';
import { Misfit, type Convention } from './convention.ts';

/** A rule's value, alone or with the message for a record that breaks it. */
export type Rule<T> = T | { value: T; message: string };

export interface FieldOptions<T, Optional extends boolean = boolean> {
  /**
   * Whether a blank value is allowed. It becomes `null`.
   * @default false
   */
  optional?: Optional;
  /**
   * Other names that the column may have.
   * @default []
   */
  aliases?: readonly string[];
  /**
   * Texts that count as blank, such as `'n/a'`, in any letter case.
   * @default []
   */
  blanks?: readonly string[];
  /**
   * Changes the text before it is read.
   * @default none
   */
  clean?: (text: string) => string;
  /**
   * A test of your own, run after the other rules.
   * @default none
   */
  check?: Rule<(value: T) => boolean>;
  /**
   * The message for a value that is blank or not of this type.
   * @default what was expected
   */
  message?: string;
}

export type OrBlank<T, Optional extends boolean> = Optional extends true ? T | null : T;
export type FieldKind = 'text' | 'integer' | 'decimal' | 'money' | 'boolean' | 'date';
export type Test<T> = (value: T) => Misfit | undefined;

export interface FieldType<T> {
  kind: FieldKind;
  /** What a blank value is told. */
  expected: Misfit;
  /** The names of the options that this type adds. */
  options: string[];
  read: (value: unknown, convention: Convention) => T | Misfit;
  tests: (Test<T> | undefined)[];
}

/** The type of one column. */
export class Field<T> implements StandardSchemaV1<unknown, T> {
  readonly '~standard': StandardSchemaV1.Props<unknown, T>;
  readonly kind: FieldKind;
  readonly optional: boolean;
  readonly aliases: readonly string[];
  /** The value as the type gets it: cleaned, and undefined when blank. */
  readonly prepare: (value: unknown) => unknown;
  readonly read: (value: unknown, convention: Convention) => T | Misfit;

  constructor(parts: Omit<Field<T>, '~standard'>) {
    this.kind = parts.kind;
    this.optional = parts.optional;
    this.aliases = parts.aliases;
    this.prepare = parts.prepare;
    this.read = parts.read;
    this['~standard'] = {
      version: 1,
      vendor: 'millrace',
      validate: (input) => {
        const value = this.read(input, {});
        return value instanceof Misfit ? { issues: [{ message: value.message }] } : { value };
      },
    };
  }
}

export function defineField<T, Optional extends boolean>(
  name: string,
  options: FieldOptions<T, Optional>,
  type: FieldType<T>,
): Field<OrBlank<T, Optional>> {
  const known = ['optional', 'aliases', 'blanks', 'clean', 'check', 'message', ...type.options];
  knownOptions(`field.${name}()`, options, known);

  const { aliases = [], blanks = [], clean } = options;
  for (const [option, list] of Object.entries({ aliases, blanks })) {
    if (!Array.isArray(list))
      throw new DefinitionError(`field.${name}(): ${option} must be a list, got ${quoted(list)}.`);
  }
  const optional = options.optional === true;
  const blankTexts = new Set(blanks.map((blank) => blank.trim().toLowerCase()));
  const custom = options.message === undefined ? undefined : new Misfit(options.message);
  const ownTest = testOf(
    options.check,
    () => 'expected a value that passes the check',
    (value: T, check) => check(value),
  );
  const tests = [...type.tests, ownTest].filter((test) => test !== undefined);

  function prepare(input: unknown): unknown {
    if (typeof input !== 'string') return input ?? undefined;
    const text = clean ? clean(input) : input;
    const trimmed = text.trim();
    return trimmed === '' || (blankTexts.size > 0 && blankTexts.has(trimmed.toLowerCase())) ? undefined : text;
  }

  function read(input: unknown, convention: Convention): T | null | Misfit {
    const prepared = prepare(input);
    if (prepared === undefined) return optional ? null : (custom ?? type.expected);
    const value = type.read(prepared, convention);
    if (value instanceof Misfit) return custom ?? value;
    for (const test of tests) {
      const misfit = test(value);
      if (misfit) return misfit;
    }
    return value;
  }

  return new Field({ kind: type.kind, optional, aliases, prepare, read }) as Field<OrBlank<T, Optional>>;
}

/** Turns a rule that may be absent, and may have its own message, into a test. */
export function testOf<T, Limit>(
  rule: Rule<Limit> | undefined,
  expected: (limit: Limit) => string,
  passes: (value: T, limit: Limit) => boolean,
): Test<T> | undefined {
  if (rule === undefined) return undefined;
  const { value: limit, message } = hasMessage(rule) ? rule : { value: rule, message: expected(rule) };
  const misfit = new Misfit(message);
  return (value) => (passes(value, limit) ? undefined : misfit);
}

function hasMessage<Limit>(rule: Rule<Limit>): rule is { value: Limit; message: string } {
  return typeof rule === 'object' && rule !== null && 'message' in rule;
}

export interface RangeOptions<T> {
  /** @default no least value */
  min?: Rule<T>;
  /** @default no greatest value */
  max?: Rule<T>;
}

export function rangeTests<T extends number | bigint | string | Date>({ min, max }: RangeOptions<T>) {
  return [
    testOf<T, T>(
      min,
      (least) => `expected at least ${quoted(least)}`,
      (value, least) => value >= least,
    ),
    testOf<T, T>(
      max,
      (most) => `expected at most ${quoted(most)}`,
      (value, most) => value <= most,
    ),
  ];
}

export function oneOfTest<T>(rule: Rule<readonly T[]> | undefined): Test<T> | undefined {
  return testOf<T, readonly T[]>(
    rule,
    (allowed) => `expected one of ${allowed.map(quoted).join(', ')}`,
    (value, allowed) => allowed.includes(value),
  );
}
