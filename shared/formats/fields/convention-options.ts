import { isText, oneOf, type OptionRule } from '../option-rule.ts';
import type { Convention, DateOrder, DecimalMark, MoneyUnit } from './convention.ts';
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
}

export const CONVENTION_RULES: Record<keyof ConventionOptions, OptionRule> = {
  dateOrder: oneOf(['dmy', 'mdy', 'ymd']),
  decimalMark: oneOf(['.', ',']),
  moneyUnit: oneOf(['major', 'minor']),
  timeZone: { expected: 'a time zone such as "Europe/London"', accepts: (value) => isText(value) && isTimeZone(value) },
};

export function conventionGiven(options: ConventionOptions): Convention {
  const isGiven = ([name, value]: [string, unknown]) => Object.hasOwn(CONVENTION_RULES, name) && value !== undefined;
  return Object.fromEntries(Object.entries(options).filter(isGiven));
}
