import type { Doubt } from '../../records/doubts.ts';
import { quoted } from '../quoted.ts';

export type DecimalMark = '.' | ',';
export type MoneyUnit = 'major' | 'minor';
export type DateOrder = 'dmy' | 'mdy' | 'ymd';
export type NumericDates = 'serial' | 'julian' | 'unixSeconds' | 'unixMilliseconds';
export type RepeatedTimes = 'earlier' | 'later' | 'reject';
export type SubMilliseconds = 'drop' | 'reject';

/** How one column of one file writes its values. Where a part is absent, only values that need no guess are read. */
export interface Convention {
  decimalMark?: DecimalMark;
  /** Without a `decimalMark`: the mark that custom takes for it in a number such as `1.234`. */
  usualMark?: DecimalMark;
  /** Whether numbers have a percent sign, or a label that puts them above zero. */
  labelled?: boolean;
  dateOrder?: DateOrder;
  twoDigitYearsFrom?: number;
  numericDates?: NumericDates;
  /** Whether a bare number counts days, as in a spreadsheet. */
  serialDates?: boolean;
  /** Whether those days count from 1904, as in workbooks from early Macs. */
  counts1904?: boolean;
  /** The sign or code beside amounts of money. */
  currency?: string;
  moneyUnit?: MoneyUnit;
  timeZone?: string;
  repeatedTimes?: RepeatedTimes;
  subMilliseconds?: SubMilliseconds;
}

/** Why a value cannot be read. It is returned and not thrown, because a file may hold a million of them. */
export class Misfit {
  readonly message: string;

  constructor(message: string) {
    this.message = message;
  }
}

/** A value that is read, though perhaps not as its writer meant. The finding goes on from the column's name. */
export class Doubtful<T> {
  readonly value: T;
  readonly #doubt: Doubt;

  constructor(value: T, doubt: Doubt) {
    this.value = value;
    this.#doubt = doubt;
  }

  /** The same doubt, about a value that is made of this one. */
  with<Next>(value: Next): Doubtful<Next> {
    return new Doubtful(value, this.#doubt);
  }

  about(column: string): Doubt {
    return { ...this.#doubt, finding: `Column ${quoted(column)} ${this.#doubt.finding}` };
  }
}

export type Reading<T> = T | Misfit | Doubtful<T>;

export function valueOf<T>(reading: T | Doubtful<T>): T {
  return reading instanceof Doubtful ? reading.value : reading;
}

/** Takes a reading one step further. A misfit ends it, and the first doubt stays with the value. */
export function andThen<T, Next>(reading: Reading<T>, step: (value: T) => Reading<Next>): Reading<Next> {
  if (reading instanceof Misfit) return reading;
  if (!(reading instanceof Doubtful)) return step(reading);
  const next = step(reading.value);
  return next instanceof Misfit ? next : reading.with(valueOf(next));
}
