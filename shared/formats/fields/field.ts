import type { StandardSchemaV1 } from '@standard-schema/spec';
import { knownOptions } from '../../graph/definition-error.ts';
import { Misfit, valueOf, type Convention, type Reading } from './convention.ts';
import { withoutInvisibles } from './invisible.ts';
import type { LabelOptions } from './labels.ts';
import { A_BOOLEAN, A_FUNCTION, A_LIST, checkKinds, testOf, type Kind, type Rule, type Test } from './rules.ts';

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
   * Texts that count as blank, such as `'n/a'`, in any letter case. `'-999'` also matches that number.
   * @default []
   */
  blanks?: readonly string[];
  /**
   * Changes the text before it is read. A number of JSON or of a workbook is text only to `field.text()`.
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

export interface FieldType<T> {
  kind: FieldKind;
  /** The most decimal places that a value can have, where the type limits them. */
  decimals?: number | undefined;
  /** What it makes of a percent sign, and of DR and CR. */
  labels?: LabelOptions;
  /** Whether a JSON number of many digits has to reach it as text, though a double passes for that number. */
  needsDigits?: (token: string) => boolean;
  /** What a blank value is told. */
  expected: Misfit;
  /** The options that this type adds. */
  options: Record<string, Kind>;
  read: (value: unknown, convention: Convention) => Reading<T>;
  /** Called once the options are known to be sound. */
  tests: () => (Test<T> | undefined)[];
}

/** The type of one column. */
export class Field<T> implements StandardSchemaV1<unknown, T> {
  readonly '~standard': StandardSchemaV1.Props<unknown, T>;
  readonly kind: FieldKind;
  /** @internal The most decimal places that a value can have, where the type limits them. */
  readonly decimals?: number | undefined;
  /** @internal Whether a function of the user's changes the text before it is read. */
  readonly cleans?: boolean | undefined;
  /** @internal What it makes of a percent sign, and of DR and CR. */
  readonly labels?: LabelOptions | undefined;
  /** @internal Whether a JSON number of many digits has to reach it as text. */
  readonly needsDigits?: ((token: string) => boolean) | undefined;
  readonly optional: boolean;
  readonly aliases: readonly string[];
  /** The value as the type gets it: cleaned, and undefined when blank. */
  readonly prepare: (value: unknown) => unknown;
  readonly read: (value: unknown, convention: Convention) => Reading<T>;

  constructor(parts: Omit<Field<T>, '~standard'>) {
    this.kind = parts.kind;
    this.decimals = parts.decimals;
    this.cleans = parts.cleans;
    this.labels = parts.labels;
    this.needsDigits = parts.needsDigits;
    this.optional = parts.optional;
    this.aliases = parts.aliases;
    this.prepare = parts.prepare;
    this.read = parts.read;
    this['~standard'] = {
      version: 1,
      vendor: 'millrace',
      validate: (input) => {
        const value = this.read(input, {});
        return value instanceof Misfit ? { issues: [{ message: value.message }] } : { value: valueOf(value) };
      },
    };
  }
}

const COMMON_OPTIONS: Record<keyof FieldOptions<unknown>, Kind> = {
  optional: A_BOOLEAN,
  aliases: A_LIST,
  blanks: A_LIST,
  clean: A_FUNCTION,
  check: A_FUNCTION,
  message: ['text', (value) => typeof value === 'string'],
};

const isExact = (number: number | bigint) => typeof number === 'bigint' || Math.abs(number) <= Number.MAX_SAFE_INTEGER;

export function defineField<T, Optional extends boolean>(
  name: string,
  options: FieldOptions<T, Optional>,
  type: FieldType<T>,
): Field<OrBlank<T, Optional>> {
  const kinds = { ...COMMON_OPTIONS, ...type.options };
  knownOptions(`field.${name}()`, options, Object.keys(kinds));
  checkKinds(`field.${name}()`, options, kinds);

  const { aliases = [], blanks = [], clean } = options;
  const optional = options.optional === true;
  const blankTexts = new Set(blanks.map((blank) => blank.trim().toLowerCase()));
  const custom = options.message === undefined ? undefined : new Misfit(options.message);
  const ownTest = testOf(
    options.check,
    () => 'expected a value that passes the check',
    (value: T, check) => check(value),
  );
  const tests = [...type.tests(), ownTest].filter((test) => test !== undefined);

  function prepare(input: unknown): unknown {
    if (typeof input === 'number' || typeof input === 'bigint') {
      if (type.kind === 'text' && isExact(input)) return prepare(String(input));
      // `clean` would take the point of 1.5 for the thousands mark that it is there to remove.
      return blankTexts.size > 0 && blankTexts.has(String(input)) ? undefined : input;
    }
    if (typeof input !== 'string') return input ?? undefined;
    const text = clean ? clean(input) : input;
    const trimmed = text.trim();
    return trimmed === '' || (blankTexts.size > 0 && blankTexts.has(trimmed.toLowerCase())) ? undefined : text;
  }

  function read(input: unknown, convention: Convention): Reading<T> | null {
    const prepared = prepare(input);
    if (prepared === undefined) return optional ? null : (custom ?? type.expected);
    const value = type.read(prepared, convention);
    if (value instanceof Misfit) {
      // Only a value that does not fit is searched for invisible characters, so the others pay nothing.
      const seen = typeof input === 'string' ? withoutInvisibles(input) : undefined;
      return seen === undefined || seen === input ? (custom ?? value) : read(seen, convention);
    }
    for (const test of tests) {
      const misfit = test(valueOf(value));
      if (misfit) return misfit;
    }
    return value;
  }

  const { kind, decimals, labels, needsDigits } = type;
  const cleans = clean !== undefined;
  const parts = { kind, decimals, cleans, labels, needsDigits, optional, aliases, prepare, read };
  return new Field(parts) as Field<OrBlank<T, Optional>>;
}
