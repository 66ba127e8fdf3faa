import { wholeNumber } from '../../pipeline/definition-error.ts';
import { quoted } from '../quoted.ts';
import { Misfit, type Convention } from './convention.ts';
import { defineField, type Field, type FieldOptions, type FieldType, type OrBlank } from './field.ts';
import { readNumber, scaled, splitCurrency } from './read-number.ts';
import { A_LIST, A_NUMBER, oneOfTest, rangeKinds, rangeTests, type RangeOptions, type Rule } from './rules.ts';

export interface NumberOptions<T, Optional extends boolean> extends FieldOptions<T, Optional>, RangeOptions<T> {
  /** @default any number */
  oneOf?: Rule<readonly T[]>;
}

export interface DecimalOptions<Optional extends boolean> extends NumberOptions<number, Optional> {
  /**
   * The decimal places to round to, halves away from zero. The rules see the rounded number.
   * @default not rounded
   */
  round?: number;
}

export interface MoneyOptions<Optional extends boolean> extends NumberOptions<number, Optional> {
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
const TOO_LARGE = new Misfit('a number beyond 2^53 would lose digits. Read it with field.bigint() or field.text()');
const SHORTENED = new Misfit(
  'a spreadsheet has dropped its last digits. Format the column as text or as a number, and export it again',
);

/** How a spreadsheet shows, and so exports, a number of twelve digits or more. */
const SPREADSHEET_EXPONENT = /^\s*-?\d(?:[.,]\d{1,5})?E\+(?:1[1-9]|[2-9]\d)\s*$/;

// Nearly every value in a real file is one of these, and needs no more than Number().
const PLAIN_INTEGER = /^-?\d{1,15}$/;
const PLAIN_DECIMAL = /^-?\d{1,15}\.\d+$/;
const PLAIN_COMMA = /^-?\d{1,15},\d+$/;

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

  function read(value: unknown, convention: Convention): number | Misfit {
    const number = readDecimal(value, convention);
    return places === undefined || number instanceof Misfit ? number : rounded(number, places);
  }

  const rules = numberRules(options);
  const known = { ...rules.options, round: A_NUMBER };
  return defineField('decimal', options, { kind: 'decimal', expected: NUMBER, read, ...rules, options: known });
}

/** Moves the point in the text, because 1.005 * 100 is 100.49999999999999. */
function rounded(number: number, places: number): number {
  const [mantissa, exponent] = Math.abs(number).toExponential().split('e');
  const whole = Math.round(Number(`${mantissa}e${Number(exponent) + places}`));
  return Number.isSafeInteger(whole) ? (Math.sign(number) * whole) / 10 ** places || 0 : number;
}

/** An exact amount as a whole number of minor units: `£12.50` is 1250. `min` and `max` are in minor units too. */
export function money<Optional extends boolean = false>(
  options: MoneyOptions<Optional> = {},
): Field<OrBlank<number, Optional>> {
  const decimals = wholeNumber('field.money(): decimals', options.decimals ?? 2, 0, 8);
  const tooFine = new Misfit(`expected an amount with at most ${decimals} decimal places`);

  function read(value: unknown, convention: Convention): number | Misfit {
    const [places, misfit] = convention.moneyUnit === 'minor' ? [0, NOT_MINOR] : [decimals, tooFine];
    const number = amountIn(typeof value === 'number' ? meantAmount(value, places) : value, convention) ?? AMOUNT;
    return number instanceof Misfit ? number : safe(scaled(number, places) ?? misfit);
  }

  const rules = numberRules(options);
  const known = { ...rules.options, decimals: A_NUMBER };
  return defineField('money', options, { kind: 'money', decimals, expected: AMOUNT, read, ...rules, options: known });
}

/** 1234.56 - 1200 is 34.559999999999945 in binary, and means 34.56. Less than a millionth of a minor unit is noise. */
function meantAmount(number: number, decimals: number): number {
  return Number.isInteger(number) ? number : Number(Number(number.toFixed(decimals + 6)).toPrecision(15));
}

function numberRules<T extends number | bigint>(
  options: NumberOptions<T, boolean>,
): Pick<FieldType<T>, 'options' | 'tests'> {
  return {
    options: { ...rangeKinds(A_NUMBER), oneOf: A_LIST },
    tests: () => [...rangeTests(options), oneOfTest(options.oneOf)],
  };
}

function numberIn(value: unknown, { decimalMark }: Convention): string | Misfit | undefined {
  if (typeof value === 'string') return readNumber(value, decimalMark);
  return typeof value === 'bigint' || (typeof value === 'number' && Number.isFinite(value)) ? String(value) : undefined;
}

/** The sign of a currency is dropped only where it is the column's own, so that dollars are never added to euros. */
function amountIn(value: unknown, convention: Convention): string | Misfit | undefined {
  const { amount, currency } = typeof value === 'string' ? splitCurrency(value) : { amount: value };
  if (currency !== undefined && convention.currency !== undefined && currency !== convention.currency) {
    return new Misfit(`expected an amount in ${quoted(convention.currency)}, like the rest of the column`);
  }
  // The accounting format of spreadsheets shows zero as `$ -`.
  return currency !== undefined && amount === '-' ? '0' : numberIn(amount, convention);
}

function readInteger(value: unknown, convention: Convention): number | Misfit {
  const isPlain = typeof value === 'string' ? PLAIN_INTEGER.test(value) : Number.isSafeInteger(value);
  return isPlain ? Number(value) : safe(readWhole(value, convention));
}

function readWhole(value: unknown, convention: Convention): bigint | Misfit {
  if (typeof value === 'string' && SPREADSHEET_EXPONENT.test(value)) return SHORTENED;
  const number = numberIn(value, convention) ?? WHOLE;
  return number instanceof Misfit ? number : (scaled(number, 0) ?? WHOLE);
}

function readDecimal(value: unknown, convention: Convention): number | Misfit {
  if (typeof value === 'string') {
    const isPlain = (convention.decimalMark === '.' && PLAIN_DECIMAL.test(value)) || PLAIN_INTEGER.test(value);
    if (isPlain) return Number(value);
    if (convention.decimalMark === ',' && PLAIN_COMMA.test(value)) return Number(value.replace(',', '.'));
  } else if (typeof value === 'number' && Math.abs(value) <= Number.MAX_SAFE_INTEGER) {
    return value;
  }
  const number = amountIn(value, convention) ?? NUMBER;
  if (number instanceof Misfit) return number;
  const result = Number(number);
  if (!Number.isFinite(result)) return NUMBER;
  // With an exponent, the writer has already said that the last digits do not count.
  return Math.abs(result) > Number.MAX_SAFE_INTEGER && !/e/i.test(number) ? TOO_LARGE : result;
}

function safe(whole: bigint | Misfit): number | Misfit {
  if (whole instanceof Misfit) return whole;
  return Number.isSafeInteger(Number(whole)) ? Number(whole) : TOO_LARGE;
}
