import { wholeNumber } from '../../graph/definition-error.ts';
import { andThen, Doubtful, Misfit, type Convention, type Reading } from './convention.ts';
import { canonical, compareExactly, scaled, withPlaces } from './exact-number.ts';
import { defineField, type Field, type FieldOptions, type OrBlank } from './field.ts';
import { LABEL_KINDS, type LabelOptions } from './labels.ts';
import { amountIn } from './read-amount.ts';
import { LONGEST } from './read-number.ts';
import { A_NUMBER, comparedTests, oneOfTest, rangeKinds, type Kind, type RangeOptions, type Rule } from './rules.ts';
import { looksShortened, perhapsShortened } from './shortened.ts';

/** Text such as `'0.1'` keeps digits that a number would lose. */
type Limit = string | number | bigint;

export interface ExactDecimalOptions<Optional extends boolean>
  extends FieldOptions<string, Optional>, RangeOptions<Limit>, LabelOptions {
  /**
   * The decimal places that every value is given with. A finer value is rejected.
   * @default as many as the value needs
   */
  decimals?: number;
  /** @default any number */
  oneOf?: Rule<readonly Limit[]>;
}

const NUMBER = new Misfit('expected a number');
const TOO_LONG = new Misfit(`expected a number of at most ${LONGEST} characters when written in full`);
const PERHAPS_SHORTENED = perhapsShortened('write the E in lower case with the clean option of the field');

const isLimit = (value: unknown) =>
  ['string', 'number', 'bigint'].includes(typeof value) && /^-?\d+(?:\.\d+)?(?:e[+-]?\d{1,3})?$/i.test(String(value));
const A_LIMIT: Kind = ['a number, or text such as "0.25"', isLimit];
const LIMITS: Kind = [
  'a list of numbers, or of texts such as "0.25"',
  (value) => Array.isArray(value) && value.every(isLimit),
];

const compare = (value: string, limit: Limit) => compareExactly(value, String(limit));

/**
 * A number with every digit, as text in one form, so that equal values are equal strings.
 *
 * @example
 * field.exactDecimal(); // reads '1.234,50' as '1234.5'
 * field.exactDecimal({ decimals: 4, min: '0.0001' }); // reads '2.5' as '2.5000'
 */
export function exactDecimal<Optional extends boolean = false>(
  options: ExactDecimalOptions<Optional> = {},
): Field<OrBlank<string, Optional>> {
  const { percent, negative } = options;
  const decimals =
    options.decimals === undefined
      ? undefined
      : wholeNumber('field.exactDecimal(): decimals', options.decimals, 0, 100);
  const type = { percent, negative, places: percent ? undefined : decimals, givesText: true };
  const tooFine = new Misfit(`expected a number with at most ${decimals} decimal places`);

  function inFull(number: string): string | Misfit {
    if (decimals === undefined) return short(canonical(number));
    const units = scaled(number, decimals);
    return units === undefined ? tooFine : short(withPlaces(units, decimals));
  }

  function read(value: unknown, convention: Convention): Reading<string> {
    const text = andThen(amountIn(value, convention, type) ?? NUMBER, inFull);
    return typeof text === 'string' && looksShortened(value) ? new Doubtful(text, PERHAPS_SHORTENED) : text;
  }

  return defineField('exactDecimal', options, {
    kind: 'decimal',
    decimals,
    labels: { percent, negative },
    needsDigits: (token) => compareExactly(token, String(Number(token))) !== 0,
    expected: NUMBER,
    options: { ...rangeKinds(A_LIMIT), oneOf: LIMITS, decimals: A_NUMBER, ...LABEL_KINDS },
    read,
    tests: () => [
      ...comparedTests(options, compare),
      oneOfTest(options.oneOf, (value: string, allowed) => allowed.some((limit) => compare(value, limit) === 0)),
    ],
  });
}

/** What is given can always be read again. */
const short = (text: string) => (text.length > LONGEST ? TOO_LONG : text);
