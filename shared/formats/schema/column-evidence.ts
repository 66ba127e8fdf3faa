import type { Convention, DateOrder, DecimalMark } from '../fields/convention.ts';
import type { Field } from '../fields/field.ts';
import { isSerial, momentUnder } from '../fields/read-date.ts';
import { numberUnder, splitCurrency } from '../fields/read-number.ts';
import { Poll, type Witness } from './poll.ts';

const TWO_DIGIT_YEAR = /^\s*\d\d?[-/.]\d\d?[-/.]\d\d(?!\d)/;

/** What the values of one column say about how it is written. */
export class ColumnEvidence {
  readonly name: string;
  readonly field: Field<unknown>;
  readonly marks = new Poll<DecimalMark>();
  readonly orders = new Poll<DateOrder>();
  readonly serials = new Poll<boolean>();
  readonly currencies = new Poll<string>();
  twoDigitYear: Witness | undefined;
  readonly #given: Convention;

  constructor(name: string, field: Field<unknown>, given: Convention) {
    this.name = name;
    this.field = field;
    this.#given = given;
  }

  /** Whether values further down could still settle something that has to be settled. */
  get isOpen(): boolean {
    const isUndecided = (poll: Poll<unknown>) => poll.ambiguous !== undefined && poll.isEmpty;
    return isUndecided(this.marks) || isUndecided(this.orders) || (this.field.kind === 'date' && this.serials.isEmpty);
  }

  see(cell: unknown, line: number): void {
    const value = this.field.prepare(cell);
    if (typeof value === 'string' || typeof value === 'number') {
      if (this.field.kind === 'date') this.#seeDate({ line, text: String(value) });
      else if (typeof value === 'string') this.#seeNumber({ line, text: value });
    }
  }

  #seeNumber(witness: Witness): void {
    const { amount, currency } = this.field.kind === 'integer' ? { amount: witness.text } : splitCurrency(witness.text);
    if (currency !== undefined) this.currencies.vote(currency, witness);
    if (this.#given.decimalMark !== undefined || /^-?\d+$/.test(amount)) return;
    weigh(this.marks, witness, ['.', numberUnder(amount, '.')], [',', numberUnder(amount, ',')]);
  }

  #seeDate(witness: Witness): void {
    const { text } = witness;
    if (isSerial(text)) return this.serials.vote(true, witness);
    if (/^\d{4}-/.test(text)) return this.serials.vote(false, witness);

    const [dayFirst, monthFirst] = [momentUnder(text, 'dmy')?.clock, momentUnder(text, 'mdy')?.clock];
    if (dayFirst === undefined && monthFirst === undefined) return;
    this.serials.vote(false, witness);
    if (this.#given.dateOrder !== undefined) return;
    if (TWO_DIGIT_YEAR.test(text)) this.twoDigitYear ??= witness;
    weigh(this.orders, witness, ['dmy', dayFirst], ['mdy', monthFirst]);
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
