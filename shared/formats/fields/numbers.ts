import { wholeNumber } from '../../graph/definition-error.ts';
import { andThen, Doubtful, Misfit, type Convention, type Reading } from './convention.ts';
import { rounded, roundedDouble, scaled } from './exact-number.ts';
import { defineField, type Field, type FieldOptions, type FieldType, type OrBlank } from './field.ts';
import { LABEL_KINDS, type LabelOptions, type SideOptions } from './labels.ts';
import { isPrintedDouble, losesDigits } from './lost-digits.ts';
import { isLargeAmount, meantAmount } from './meant-amount.ts';
import { amountIn, numberIn, type NumberType } from './read-amount.ts';
import { A_LIST, A_NUMBER, oneOfTest, rangeKinds, rangeTests, type RangeOptions, type Rule } from './rules.ts';
import { looksShortened, mayBeShortened, perhapsShortened, SHORTENED } from './shortened.ts';

export interface NumberOptions<T, Optional extends boolean> extends FieldOptions<T, Optional>, RangeOptions<T> {
  /** @default any number */
  oneOf?: Rule<readonly T[]>;
}

export interface DecimalOptions<Optional extends boolean> extends NumberOptions<number, Optional>, LabelOptions {
  /**
   * The decimal places to round to, halves away from zero. The rules see the rounded number.
   * @default not rounded
   */
  round?: number;
}

export interface MoneyOptions<Optional extends boolean> extends NumberOptions<number, Optional>, SideOptions {
  /**
   * The decimal places of the currency: 0 for yen, 3 for dinars.
   * @default 2
   */
  decimals?: number;
}

const WHOLE = new Misfit('expected a whole number');
const NUMBER = new Misfit('expected a number');
const AMOUNT = new Misfit('expected an amount of money');
const NOT_MINOR = new Misfit('expected a whole number of minor units, as the moneyUnit option says');
const TOO_LARGE = new Misfit(
  'a number beyond 2^53 would lose digits. Read it with field.bigint(), field.exactDecimal() or field.text()',
);
const LOST_DIGITS = {
  finding: 'has a number with more digits than a floating-point number holds',
  advice:
    'It is rounded. Read it with field.exactDecimal() to keep them all, or set the round option of field.decimal().',
};
const SHORTENED_DECIMAL = perhapsShortened('set the round option of field.decimal()');
const SHORTENED_AMOUNT = perhapsShortened('write the E in lower case with the clean option of the field');
const WHOLE_TYPE = { places: 0 };

// Nearly every value in a real file is one of these, and needs no more than Number(). Adding zero turns -0 into 0.
const PLAIN_INTEGER = /^-?\d{1,15}$/;
const PLAIN_DECIMAL = /^-?\d{1,15}\.\d+$/;
const PLAIN_COMMA = /^-?\d{1,15},\d+$/;
/** Fifteen digits and a mark, which a double always holds. */
const SHORT = 16;

/** A whole number up to 2^53. `12.0`, `1.2e3` and `1,200` are whole numbers. */
export function integer<Optional extends boolean = false>(
  options: NumberOptions<number, Optional> = {},
): Field<OrBlank<number, Optional>> {
  return defineField('integer', options, {
    kind: 'integer',
    decimals: 0,
    expected: WHOLE,
    read: readInteger,
    ...numberRules(options),
  });
}

/** A whole number of any size. */
export function bigint<Optional extends boolean = false>(
  options: NumberOptions<bigint, Optional> = {},
): Field<OrBlank<bigint, Optional>> {
  return defineField('bigint', options, {
    kind: 'integer',
    decimals: 0,
    expected: WHOLE,
    read: readWhole,
    ...numberRules(options),
  });
}

/** A floating-point number. */
export function decimal<Optional extends boolean = false>(
  options: DecimalOptions<Optional> = {},
): Field<OrBlank<number, Optional>> {
  const places = options.round === undefined ? undefined : wholeNumber('field.decimal(): round', options.round, 0, 15);
  const labels = { percent: options.percent, negative: options.negative };

  function read(value: unknown, convention: Convention): Reading<number> {
    const plain = convention.labelled ? undefined : plainDecimal(value, convention);
    if (plain !== undefined && places === undefined) return plain;
    const text = plain === undefined ? (amountIn(value, convention, labels) ?? NUMBER) : String(plain);
    return andThen(text, (number) => asDouble(number, places, value));
  }

  const rules = numberRules(options);
  const known = { ...rules.options, round: A_NUMBER, ...LABEL_KINDS };
  return defineField('decimal', options, { kind: 'decimal', labels, expected: NUMBER, read, ...rules, options: known });
}

function plainDecimal(value: unknown, { decimalMark }: Convention): number | undefined {
  if (typeof value === 'number') return Number.isFinite(value) ? value + 0 : undefined;
  if (typeof value !== 'string') return undefined;
  if ((decimalMark === '.' && PLAIN_DECIMAL.test(value)) || PLAIN_INTEGER.test(value)) return unlessLossy(value);
  return decimalMark === ',' && PLAIN_COMMA.test(value) ? unlessLossy(value.replace(',', '.')) : undefined;
}

function unlessLossy(text: string): number | undefined {
  const number = Number(text) + 0;
  return text.length <= SHORT || String(number) === text || !losesDigits(text) ? number : undefined;
}

function asDouble(text: string, places: number | undefined, written: unknown): Reading<number> {
  const number = Number(text) + 0;
  if (!Number.isFinite(number)) return NUMBER;
  // With an exponent, the writer has already said that the last digits do not count.
  if (Math.abs(number) > Number.MAX_SAFE_INTEGER && !/e/i.test(text) && losesDigits(text)) return TOO_LARGE;
  if (places !== undefined) {
    return text.length > SHORT && isPrintedDouble(text) ? roundedDouble(number, places) : rounded(text, places);
  }
  if (looksShortened(written)) return new Doubtful(number, SHORTENED_DECIMAL);
  return (text.length >= SHORT || number === 0) && losesDigits(text) ? new Doubtful(number, LOST_DIGITS) : number;
}

/** An exact amount as a whole number of minor units: `£12.50` is 1250. `min` and `max` are in minor units too. */
export function money<Optional extends boolean = false>(
  options: MoneyOptions<Optional> = {},
): Field<OrBlank<number, Optional>> {
  const decimals = wholeNumber('field.money(): decimals', options.decimals ?? 2, 0, 8);
  const tooFine = new Misfit(`expected an amount with at most ${decimals} decimal places`);
  const labels = { negative: options.negative };
  const major = amountReader({ ...labels, isMoney: true, places: decimals }, tooFine);
  const minor = amountReader({ ...labels, isMoney: true, places: 0 }, NOT_MINOR);
  const read = (value: unknown, convention: Convention) =>
    convention.moneyUnit === 'minor' ? minor(value, convention) : major(value, convention);

  const rules = numberRules(options);
  const known = { ...rules.options, decimals: A_NUMBER, negative: LABEL_KINDS.negative };
  return defineField('money', options, {
    kind: 'money',
    decimals,
    labels,
    needsDigits: (token) => isLargeAmount(token, decimals),
    expected: AMOUNT,
    read,
    ...rules,
    options: known,
  });
}

function amountReader(type: NumberType & { places: number }, tooFine: Misfit): FieldType<number>['read'] {
  const inMinorUnits = (number: string) => safe(scaled(number, type.places) ?? tooFine);

  return (value, convention) => {
    if (typeof value === 'number') {
      return Number.isFinite(value) ? andThen(meantAmount(value, type.places), inMinorUnits) : AMOUNT;
    }
    const units = andThen(amountIn(value, convention, type) ?? AMOUNT, inMinorUnits);
    if (typeof units !== 'number' || Math.abs(units) < 1e11 || !mayBeShortened(value)) return units;
    return looksShortened(value) ? SHORTENED : new Doubtful(units, SHORTENED_AMOUNT);
  };
}

function numberRules<T extends number | bigint>(
  options: NumberOptions<T, boolean>,
): Pick<FieldType<T>, 'options' | 'tests'> {
  return {
    options: { ...rangeKinds(A_NUMBER), oneOf: A_LIST },
    tests: () => [...rangeTests(options), oneOfTest(options.oneOf)],
  };
}

function readInteger(value: unknown, convention: Convention): Reading<number> {
  const isPlain = typeof value === 'string' ? PLAIN_INTEGER.test(value) : Number.isSafeInteger(value);
  return isPlain ? Number(value) + 0 : andThen(readWhole(value, convention), safe);
}

function readWhole(value: unknown, convention: Convention): Reading<bigint> {
  if (mayBeShortened(value)) return SHORTENED;
  return andThen(numberIn(value, convention, WHOLE_TYPE) ?? WHOLE, (number) => scaled(number, 0) ?? WHOLE);
}

function safe(whole: bigint | Misfit): number | Misfit {
  if (whole instanceof Misfit) return whole;
  return Number.isSafeInteger(Number(whole)) ? Number(whole) : TOO_LARGE;
}
