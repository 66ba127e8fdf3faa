import { isText, oneOf, type OptionRule } from '../option-rule.ts';
import type {
  Convention,
  DateOrder,
  DecimalMark,
  MoneyUnit,
  NumericDates,
  RepeatedTimes,
  SubMilliseconds,
} from './convention.ts';
import { isTimeZone } from './time-zone.ts';

/** The options that say how values are written, in any format. */
export interface ConventionOptions {
  /**
   * Whether `03/04/2026` starts with the day or the month.
   * @default settled for each column from its values
   */
  dateOrder?: DateOrder;
  /**
   * The mark before the fraction of a number written as text.
   * @default settled for each column from its values
   */
  decimalMark?: DecimalMark;
  /**
   * Whether `field.money()` finds twelve and a half written as `12.50` or, in minor units, as `1250`.
   * @default 'major'
   */
  moneyUnit?: MoneyUnit;
  /**
   * The zone of times that state no offset, such as `'Europe/London'`.
   * @default 'UTC'
   */
  timeZone?: string;
  /**
   * What a time is that the clocks of `timeZone` show twice, as they go back.
   * @default the earlier, with a warning
   */
  repeatedTimes?: RepeatedTimes;
  /**
   * What a bare number in a column of dates is: a spreadsheet's count of days, a year and its day as in `24045` or
   * `2024045`, or the time since 1970.
   * @default serial dates in a column of them, and Unix times from 2001 to 2033
   */
  numericDates?: NumericDates;
  /**
   * The earliest year that two digits can stand for. With 1930, `65` is 1965 and `29` is 2029.
   * @default 1969, with a warning for a year from 2040 on
   */
  twoDigitYearsFrom?: number;
  /**
   * What becomes of a time that is finer than the millisecond of a `Date`.
   * @default the further digits are dropped, with a warning
   */
  subMilliseconds?: SubMilliseconds;
}

export const CONVENTION_RULES: Record<keyof ConventionOptions, OptionRule> = {
  dateOrder: oneOf(['dmy', 'mdy', 'ymd']),
  decimalMark: oneOf(['.', ',']),
  moneyUnit: oneOf(['major', 'minor']),
  timeZone: { expected: 'a time zone such as "Europe/London"', accepts: (value) => isText(value) && isTimeZone(value) },
  repeatedTimes: oneOf(['earlier', 'later', 'reject']),
  numericDates: oneOf(['serial', 'julian', 'unixSeconds', 'unixMilliseconds']),
  twoDigitYearsFrom: {
    expected: 'a year from 1000 to 9900',
    accepts: (value) => typeof value === 'number' && Number.isInteger(value) && value >= 1000 && value <= 9900,
  },
  subMilliseconds: oneOf(['drop', 'reject']),
};

export function conventionGiven(options: ConventionOptions): Convention {
  const isGiven = ([name, value]: [string, unknown]) => Object.hasOwn(CONVENTION_RULES, name) && value !== undefined;
  return Object.fromEntries(Object.entries(options).filter(isGiven));
}
