import type { Convention, DateOrder, DecimalMark } from '../fields/convention.ts';
import type { Field } from '../fields/field.ts';
import { withoutInvisibles } from '../fields/invisible.ts';
import { splitLabel, takesLabel } from '../fields/labels.ts';
import { isFiller, isLikelyJulian, isPacked, isSerial, isUnixTime, julianDay } from '../fields/numeric-dates.ts';
import { TWO_DIGIT_YEAR, writtenMoment } from '../fields/read-date.ts';
import { numberUnder, splitCurrency } from '../fields/read-number.ts';
import type { Layout } from '../reading.ts';
import { Poll, type Witness } from './poll.ts';
import { RivalReading } from './rival-reading.ts';
import { ThreeDigits } from './three-digits.ts';

/** What the values of one column say about how it is written. */
export class ColumnEvidence {
  readonly name: string;
  readonly field: Field<unknown>;
  readonly marks = new Poll<DecimalMark>();
  readonly orders = new Poll<DateOrder>();
  readonly serials = new Poll<boolean>();
  readonly currencies = new Poll<string>();
  readonly threeDigits: ThreeDigits;
  /** Serial dates as Julian dates, Unix times as the digits of a date, and a sheet's points as fractions. */
  readonly julian = new RivalReading(1);
  readonly packed = new RivalReading();
  readonly fractions = new RivalReading();
  twoDigitYear: Witness | undefined;
  /** Whether a value has a label whose absence could mean something. */
  isLabelled = false;
  readonly #given: Convention;
  readonly #isSheet: boolean;

  constructor(name: string, field: Field<unknown>, { given, shape }: Layout) {
    this.name = name;
    this.field = field;
    this.#given = given;
    this.#isSheet = shape.format === 'xlsx';
    const isMinor = field.kind === 'money' && given.moneyUnit === 'minor';
    this.threeDigits = new ThreeDigits(isMinor ? 0 : field.labels?.percent ? undefined : field.decimals);
  }

  /** Whether values further down could still settle something that has to be settled. */
  get isOpen(): boolean {
    const isUndecided = (poll: Poll<unknown>) => poll.ambiguous !== undefined && poll.isEmpty;
    return isUndecided(this.marks) || isUndecided(this.orders) || (this.field.kind === 'date' && this.serials.isEmpty);
  }

  see(cell: unknown, line: number): void {
    const value = this.field.prepare(cell);
    if (typeof value !== 'string' && typeof value !== 'number' && typeof value !== 'bigint') return;
    const witness = { line, text: withoutInvisibles(String(value)) };
    const isSheetNumber = this.#isSheet && typeof value === 'number';

    if (this.field.kind === 'date') this.#seeDate(witness, isSheetNumber);
    else if (typeof value === 'string') this.#seeNumber(witness);
    else if (isSheetNumber && this.field.labels?.percent === 'points') {
      this.fractions.see(witness, Math.abs(value) <= 1, value !== 0);
    }
  }

  #seeNumber(witness: Witness): void {
    const text = this.#withoutLabel(witness.text);
    const { amount, currency } = this.field.kind === 'integer' ? { amount: text } : splitCurrency(text);
    if (currency !== undefined) this.currencies.vote(currency, witness);
    if (this.#given.decimalMark !== undefined) return;
    if (/^-?\d+$/.test(amount)) return this.threeDigits.seeWhole(amount);

    const [point, comma] = [numberUnder(amount, '.'), numberUnder(amount, ',')];
    weigh(this.marks, witness, ['.', point], [',', comma]);
    if (point === undefined || comma === undefined) return;
    if (point === comma) this.threeDigits.seeWhole(point);
    else this.threeDigits.seeAmbiguous(amount);
  }

  #withoutLabel(text: string): string {
    const { labels = {} } = this.field;
    const split = (labels.percent ?? labels.negative) ? splitLabel(text, labels.negative !== undefined) : undefined;
    if (!split || !takesLabel(labels, split.label)) return text;
    if (split.label !== labels.negative) this.isLabelled = true;
    return split.rest;
  }

  #seeDate(witness: Witness, isSheetNumber: boolean): void {
    const text = witness.text.trim();
    if (/^\d{4}-/.test(text)) return this.serials.vote(false, witness);

    const firstYear = this.#given.twoDigitYearsFrom;
    const [dayFirst, monthFirst] = [writtenMoment(text, 'dmy', firstYear), writtenMoment(text, 'mdy', firstYear)];
    if (dayFirst === undefined && monthFirst === undefined) return this.#seeNumericDate(witness, isSheetNumber);
    this.serials.vote(false, witness);
    if (this.#given.dateOrder !== undefined) return;
    if (TWO_DIGIT_YEAR.test(text)) this.twoDigitYear ??= witness;
    weigh(this.orders, witness, ['dmy', dayFirst?.clock], ['mdy', monthFirst?.clock]);
  }

  #seeNumericDate(witness: Witness, isSheetNumber: boolean): void {
    const text = witness.text.trim();
    if (isFiller(text)) return;
    if (this.#given.numericDates !== undefined) {
      if (/^-?\d/.test(text)) this.serials.vote(false, witness);
    } else if (isSerial(text)) {
      this.serials.vote(true, witness);
      // A program that took the days for plain numbers may have added a fraction of zero.
      const digits = text.replace(/[.,]0+$/, '');
      if (!isSheetNumber) this.julian.see(witness, /^\d+$/.test(digits) && !!julianDay(digits), isLikelyJulian(digits));
    } else if (isUnixTime(text)) {
      this.serials.vote(false, witness);
      this.packed.see(witness, isPacked(text));
    }
  }
}

type Reading<Choice> = [choice: Choice, meaning: unknown];

function weigh<Choice>(
  poll: Poll<Choice>,
  witness: Witness,
  [a, underA]: Reading<Choice>,
  [b, underB]: Reading<Choice>,
) {
  if (underA === underB) return;
  if (underA !== undefined && underB !== undefined) poll.ambiguous ??= witness;
  else poll.vote(underA === undefined ? b : a, witness);
}
