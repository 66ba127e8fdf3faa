import { Doubtful, Misfit, type Reading } from './convention.ts';
import { defineField, type Field, type FieldOptions, type OrBlank } from './field.ts';
import { A_BOOLEAN, A_LIST, A_NUMBER, oneOfTest, testOf, type Kind, type Rule } from './rules.ts';
import { mayBeShortened, perhapsShortened } from './shortened.ts';

export interface TextOptions<Choice extends string, Optional extends boolean> extends FieldOptions<string, Optional> {
  /**
   * Whether to drop white space at both ends, and make each no-break space an ordinary one.
   * @default true
   */
  trim?: boolean;
  /**
   * Whether each run of white space, no-break spaces and line breaks included, becomes one space.
   * @default false
   */
  collapseSpaces?: boolean;
  /** @default as written */
  case?: 'upper' | 'lower';
  /** @default any length */
  length?: Rule<number>;
  /** @default any length */
  minLength?: Rule<number>;
  /** @default any length */
  maxLength?: Rule<number>;
  /** @default any text */
  pattern?: Rule<RegExp>;
  /** @default any text */
  oneOf?: Rule<readonly Choice[]>;
}

const OPTIONS: Record<string, Kind> = {
  trim: A_BOOLEAN,
  collapseSpaces: A_BOOLEAN,
  case: ['"upper" or "lower"', (value) => value === 'upper' || value === 'lower'],
  length: A_NUMBER,
  minLength: A_NUMBER,
  maxLength: A_NUMBER,
  pattern: ['a regular expression', (value) => value instanceof RegExp],
  oneOf: A_LIST,
};

const EXPECTED = new Misfit('expected some text');
const PERHAPS_SHORTENED = perhapsShortened('give the field a pattern that allows it');
const PLUS = 43;
const MAY_NEED_MENDING = /[\u0300-\uffff\u00a0]/;
const NO_BREAK_SPACES = /[\u00a0\u2007\u202f]/g;

const characters = (value: string) => Array.from(value).length;

/** Text, with leading zeros kept and accents composed (NFC), so that equal names compare equal. */
export function text<const Choice extends string = string, Optional extends boolean = false>(
  options: TextOptions<Choice, Optional> = {},
): Field<OrBlank<NoInfer<Choice>, Optional>> {
  const { trim = true, collapseSpaces = false, case: letterCase } = options;
  const isAnyText = options.pattern === undefined && options.oneOf === undefined;

  function read(input: unknown): Reading<string> {
    if (typeof input !== 'string') return typeof input === 'boolean' ? String(input) : EXPECTED;
    const value = tidied(input);
    const hasExponent = value.length > 4 && value.charCodeAt(value.length - '+12'.length) === PLUS;
    return hasExponent && isAnyText && mayBeShortened(input) ? new Doubtful(value, PERHAPS_SHORTENED) : value;
  }

  function tidied(input: string): string {
    let value = trim ? input.trim() : input;
    if (MAY_NEED_MENDING.test(value)) value = (trim ? value.replace(NO_BREAK_SPACES, ' ') : value).normalize('NFC');
    if (collapseSpaces) value = value.replace(/\s+/g, ' ');
    if (letterCase === undefined) return value;
    return letterCase === 'upper' ? value.toUpperCase() : value.toLowerCase();
  }

  const lengthTest = (
    rule: Rule<number> | undefined,
    words: string,
    passes: (count: number, limit: number) => boolean,
  ) =>
    testOf<string, number>(
      rule,
      (limit) => `expected ${words} ${limit} characters`,
      (value, limit) => passes(characters(value), limit),
    );

  return defineField('text', options, {
    kind: 'text',
    expected: EXPECTED,
    options: OPTIONS,
    read,
    tests: () => [
      lengthTest(options.length, 'exactly', (count, limit) => count === limit),
      lengthTest(options.minLength, 'at least', (count, limit) => count >= limit),
      lengthTest(options.maxLength, 'at most', (count, limit) => count <= limit),
      // Unlike test(), search() keeps no position between calls with a global pattern.
      testOf<string, RegExp>(
        options.pattern,
        (pattern) => `expected text that matches ${String(pattern)}`,
        (value, pattern) => value.search(pattern) >= 0,
      ),
      oneOfTest<string>(options.oneOf),
    ],
  }) as Field<OrBlank<Choice, Optional>>;
}
