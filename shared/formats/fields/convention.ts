import type { Doubt } from '../doubts.ts';
import { quoted } from '../quoted.ts';

export type DecimalMark = '.' | ',';
export type MoneyUnit = 'major' | 'minor';
export type DateOrder = 'dmy' | 'mdy' | 'ymd';

/** How one column of one file writes its values. Where a part is absent, only values that need no guess are read. */
export interface Convention {
  decimalMark?: DecimalMark;
  dateOrder?: DateOrder;
  /** Whether a bare number counts days, as in a spreadsheet. */
  serialDates?: boolean;
  /** Whether those days count from 1904, as in workbooks from early Macs. */
  counts1904?: boolean;
  /** The sign or code beside amounts of money. */
  currency?: string;
  moneyUnit?: MoneyUnit;
  timeZone?: string;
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

  about(column: string): Doubt {
    return { ...this.#doubt, finding: `Column ${quoted(column)} ${this.#doubt.finding}` };
  }
}

export type Reading<T> = T | Misfit | Doubtful<T>;

export function valueOf<T>(reading: T | Doubtful<T>): T {
  return reading instanceof Doubtful ? reading.value : reading;
}
