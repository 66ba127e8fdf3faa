import { quoted } from '../quoted.ts';
import { andThen, Doubtful, Misfit, type Convention, type Reading } from './convention.ts';
import { scaled } from './exact-number.ts';
import { labelled, splitLabel, unlabelled, type LabelOptions } from './labels.ts';
import { AMBIGUOUS, goesWithPoint, numberUnder, readNumber, splitCurrency } from './read-number.ts';

/** What a field knows of its numbers before it sees one. */
export interface NumberType extends LabelOptions {
  /** The most decimal places that a value can be written with. */
  places?: number | undefined;
  /** Whether the field gives text such as `1.234`, which it has to read again when a record meets a second schema. */
  givesText?: boolean;
  isMoney?: boolean;
}

const POINT_BY_CUSTOM = {
  finding: 'has a number whose point could be a decimal mark or a thousands mark',
  advice: 'It is read as a decimal point, as is usual. To be sure, set the decimalMark option to "." or ",".',
};

/** A number as JavaScript writes it, with every digit. Undefined when the value is no number at all. */
export function numberIn(
  value: unknown,
  convention: Convention,
  type: NumberType,
  currency?: string,
): Reading<string> | undefined {
  if (typeof value === 'bigint' || (typeof value === 'number' && Number.isFinite(value))) return String(value);
  if (typeof value !== 'string') return undefined;
  const number = readNumber(value, convention.decimalMark);
  return number === AMBIGUOUS ? withThreeDigits(value, convention, type, currency) : number;
}

/** Reads `1,200` or `1.200` in a column whose decimal mark no value has shown. */
function withThreeDigits(
  text: string,
  { usualMark }: Convention,
  { places = Infinity, givesText }: NumberType,
  currency: string | undefined,
): Reading<string> {
  const [mark, other] = /[,，]/.test(text) ? ([',', '.'] as const) : (['.', ','] as const);
  const [asDecimals = '', asThousands = ''] = [numberUnder(text, mark), numberUnder(text, other)];
  if (places < 3) {
    // `12,000` alone is no proof: some programs write a quantity of twelve so.
    const isPlain =
      currency === undefined ? places === 0 && usualMark !== ',' && !scaled(asDecimals, 0) : goesWithPoint(currency);
    return mark === ',' && isPlain ? asThousands : AMBIGUOUS;
  }
  if (mark !== (givesText ? '.' : usualMark)) return AMBIGUOUS;
  return places === 3 ? asDecimals : new Doubtful(asDecimals, POINT_BY_CUSTOM);
}

/** Like `numberIn`, for a number that may have a currency or a label beside it. */
export function amountIn(value: unknown, convention: Convention, type: NumberType): Reading<string> | undefined {
  if (typeof value !== 'string') return numberIn(value, convention, type);
  const bare = withoutCurrency(value, convention, type);
  if (bare !== undefined) {
    return convention.labelled ? andThen(bare, (number) => unlabelled(number, type, convention)) : bare;
  }

  const { rest, label } = splitLabel(value, type.isMoney ?? type.negative !== undefined) ?? {};
  if (label === undefined || rest === undefined || (label === '%' && type.isMoney)) return undefined;
  const number = label === '%' ? numberIn(rest, convention, type) : withoutCurrency(rest, convention, type);
  return number === undefined ? undefined : andThen(number, (digits) => labelled(digits, label, type));
}

/** The sign of a currency is dropped only where it is the column's own, so that dollars are never added to euros. */
function withoutCurrency(text: string, convention: Convention, type: NumberType): Reading<string> | undefined {
  const { amount, currency } = splitCurrency(text);
  if (currency !== undefined && convention.currency !== undefined && currency !== convention.currency) {
    return new Misfit(`expected an amount in ${quoted(convention.currency)}, like the rest of the column`);
  }
  // The accounting format of spreadsheets shows zero as `$ -`.
  return currency !== undefined && amount === '-' ? '0' : numberIn(amount, convention, type, currency);
}
