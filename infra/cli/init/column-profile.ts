import { inspect } from 'node:util';
import { Digits } from '../../../shared/formats/digits.ts';
import { Misfit, type Convention } from '../../../shared/formats/fields/convention.ts';
import { withoutInvisibles } from '../../../shared/formats/fields/invisible.ts';
import { DAY } from '../../../shared/formats/fields/iso-text.ts';
import { losesDigits } from '../../../shared/formats/fields/lost-digits.ts';
import { momentUnder, readMoment } from '../../../shared/formats/fields/read-date.ts';
import { numberUnder, readNumber, splitCurrency } from '../../../shared/formats/fields/read-number.ts';
import { field } from '../../../shared/formats/index.ts';
import type { Witness } from '../../../shared/formats/schema/poll.ts';

export type FieldName = keyof typeof field;

/** One way to read a column. It stands until a value does not fit it. */
interface Reading {
  type: FieldName;
  convention: Convention;
  fits(value: unknown, column: ColumnProfile): boolean;
}

const PLACEHOLDERS = new Set(['n/a', '#n/a', 'na', 'nan', 'null', 'none', '-', '--']);
/** A number would drop the zeros of a postcode and the plus of a phone number. */
const CODE = /^[-(]?0\d|^\+\d+[\d ]*$/;

const reads = (type: { read(value: unknown, convention: Convention): unknown }) => {
  return (value: unknown, convention: Convention = {}) => !(type.read(value, convention) instanceof Misfit);
};
const [isInteger, isDecimal, isMoney] = [reads(field.integer()), reads(field.decimal()), reads(field.money())];
const isExactDecimal = reads(field.exactDecimal());

function numberReadings(decimalMark: '.' | ','): Reading[] {
  const convention = { decimalMark };
  const digitsOf = (text: string) => numberUnder(text, decimalMark) ?? '';
  // A column of 5.00 and 7.00 is whole only by chance.
  const isWhole = (text: string) => /^-?\d+$/.test(digitsOf(text));
  // A whole number beyond 2^53 is an account or a barcode, and no quantity.
  const isLongCode = (text: string) => isWhole(text) && !Number.isSafeInteger(Number(digitsOf(text)));
  const isBare = (text: string) => splitCurrency(text).currency === undefined;
  const reading = (type: FieldName, fits: (text: string, column: ColumnProfile) => boolean): Reading => ({
    type,
    convention,
    fits: (value, column) =>
      typeof value === 'string' && !CODE.test(value) && !isLongCode(value) && fits(value, column),
  });
  return [
    reading('integer', (text) => isWhole(text) && isInteger(text, convention)),
    reading('decimal', (text) => isBare(text) && isDecimal(text, convention) && !losesDigits(digitsOf(text))),
    reading('exactDecimal', (text) => isBare(text) && isExactDecimal(text, convention)),
    reading('money', (text, { currencies }) => currencies.size <= 1 && isMoney(text, convention)),
  ];
}

function dateReadings(dateOrder: 'dmy' | 'mdy' | 'ymd'): Reading[] {
  const momentOf = (value: unknown) =>
    typeof value === 'string' && !/^\d+$/.test(value) ? momentUnder(value, dateOrder) : undefined;
  const isDay = (value: unknown) => {
    const moment = momentOf(value);
    return moment !== undefined && moment.clock % DAY === 0 && !String(value).includes(':');
  };
  return [
    { type: 'date', convention: { dateOrder }, fits: isDay },
    { type: 'dateTime', convention: { dateOrder }, fits: (value) => momentOf(value) !== undefined },
  ];
}

const plain = (type: FieldName, fits: Reading['fits']): Reading => ({ type, convention: {}, fits });
const DATES = [...dateReadings('dmy'), ...dateReadings('mdy'), ...dateReadings('ymd')];

/** The narrowest comes first. */
const IN_A_TABLE = [
  plain('boolean', (value) => /^(true|false|yes|no)$/i.test(String(value))),
  ...numberReadings('.'),
  ...numberReadings(','),
  ...DATES,
];

/** JSON has numbers of its own, so digits in quotes are meant as text. */
const IN_JSON = [
  plain('boolean', (value) => typeof value === 'boolean'),
  plain('integer', (value) => Number.isSafeInteger(value)),
  plain('bigint', (value) => typeof value === 'bigint' || Number.isSafeInteger(value)),
  plain('decimal', (value) => typeof value === 'number' && isDecimal(value)),
  plain(
    'exactDecimal',
    (value) => typeof value !== 'string' && isExactDecimal(value instanceof Digits ? value.text : value),
  ),
  ...DATES,
];

function shown(value: unknown): string {
  if (value instanceof Digits) return value.text;
  return typeof value === 'string' ? value : inspect(value);
}

/** What the values of one column allow it to be. */
export class ColumnProfile {
  readonly name: string;
  /** How many values are not blank. */
  filled = 0;
  /** Whether a value is an object or an array, which no field reads. */
  isNested = false;
  /** Texts such as `n/a`, which count as blank unless the column is text. */
  readonly placeholders = new Set<string>();
  readonly currencies = new Set<string>();
  /** The value that left the column no type but text, and how many had fitted one before it. */
  spoiler: (Witness & { after: number }) | undefined;
  /** The first value that means something else under each choice of an option. */
  readonly ambiguous: { decimalMark?: Witness; dateOrder?: Witness } = {};
  #readings: Reading[];
  #fitted = 0;

  constructor(name: string, isTable: boolean) {
    this.name = name;
    this.#readings = isTable ? IN_A_TABLE : IN_JSON;
  }

  /** @param cell `Digits` for a JSON number that a double would change */
  see(cell: unknown, line: number): void {
    const value = typeof cell === 'string' ? withoutInvisibles(cell).trim() : cell;
    if (value === '' || value === null) return;
    this.filled += 1;
    if (typeof value === 'object' && !(value instanceof Digits)) this.isNested = true;
    if (this.isNested || this.#readings.length === 0) return;

    if (typeof value === 'string') {
      if (PLACEHOLDERS.has(value.toLowerCase())) return void this.placeholders.add(value.toLowerCase());
      const { amount, currency } = splitCurrency(value);
      if (currency !== undefined) this.currencies.add(currency);
      this.#noteAmbiguity({ line, text: value }, amount);
    }
    this.#readings = this.#readings.filter((reading) => reading.fits(value, this));
    if (this.#readings.length > 0) this.#fitted += 1;
    else this.spoiler = { line, text: shown(value), after: this.#fitted };
  }

  #noteAmbiguity(witness: Witness, amount: string): void {
    const { ambiguous } = this;
    const { text } = witness;
    if (!ambiguous.decimalMark && /[.,]\d{3}(?!\d)/.test(amount) && readNumber(amount, undefined) instanceof Misfit) {
      ambiguous.decimalMark = witness;
    }
    if (!ambiguous.dateOrder && !/^\d{4}/.test(text) && /[-/.]/.test(text) && readMoment(text, {}) instanceof Misfit) {
      ambiguous.dateOrder = witness;
    }
  }

  /** The narrowest type that reads every value, where the file is known to be written like this. */
  typeUnder({ decimalMark, dateOrder }: Convention): FieldName {
    if (this.isNested || this.#fitted === 0) return 'text';
    const allows = <Choice>(known?: Choice, own?: Choice) => known === undefined || own === undefined || known === own;
    const reading = this.#readings.find(
      ({ convention }) =>
        allows(decimalMark, convention.decimalMark) &&
        (dateOrder === undefined ? convention.dateOrder !== 'ymd' : allows(dateOrder, convention.dateOrder)),
    );
    return reading?.type ?? 'text';
  }
}
