import type { Doubt } from '../../records/doubts.ts';
import { DAY } from './iso-text.ts';

/** A date, with or without a time, as it is written. */
export interface Moment {
  /** The date and time as written, in milliseconds counted as if they were UTC. */
  clock: number;
  /** In milliseconds, when the text states one. */
  offset?: number;
  /** The short name of a zone, in capitals, when the text has one in place of an offset. */
  zoneName?: string;
  /** Set when the clock stands for where a day starts or ends, and not for a time on the dial. */
  edge?: 'start' | 'end';
  /** Whether it has digits beyond the millisecond that are not zero. */
  isFiner?: boolean;
  doubt?: Doubt;
}

const DAYS_BEFORE_MONTH = [0, 31, 59, 90, 120, 151, 181, 212, 243, 273, 304, 334, 365];
const DAYS_BEFORE_1970 = 719_162;

/** `Date.UTC` is slower, and takes the years up to 99 for 1900 on. */
export function midnightOf(year: number, month: number, day: number): number | undefined {
  if (!(year >= 1 && month >= 1 && month <= 12 && day >= 1)) return undefined;
  const days = daysBefore(year, month) + day - 1;
  return day <= 28 || days < daysBefore(year, month + 1) ? (days - DAYS_BEFORE_1970) * DAY : undefined;
}

function daysBefore(year: number, month: number): number {
  const leapsUpTo = month > 2 ? year : year - 1;
  const leapDays = Math.floor(leapsUpTo / 4) - Math.floor(leapsUpTo / 100) + Math.floor(leapsUpTo / 400);
  return (year - 1) * 365 + leapDays + (DAYS_BEFORE_MONTH[month - 1] ?? NaN);
}

/** Two digits are 1969 to 2068, as in POSIX. */
export const USUAL_FIRST_YEAR = 1969;
/** From here to 2068, a date of birth in the last century is likelier than a day so far ahead. */
const FAR_AHEAD = 2040;

const CENTURY = {
  finding: `has a two-digit year that is read as ${FAR_AHEAD} or later`,
  advice: 'Set the twoDigitYearsFrom option to the earliest year that the file can mean, such as 1930.',
};

export function fullYear(digits: string, firstYear = USUAL_FIRST_YEAR): number {
  const year = Number(digits);
  return digits.length > 2 ? year : firstYear + ((year - (firstYear % 100) + 100) % 100);
}

/** The start of a day, with a doubt where the century of its year is a poor guess. */
export function dayOf(midnight: number | undefined, year: string, firstYear: number | undefined): Moment | undefined {
  if (midnight === undefined) return undefined;
  const isGuess = year.length <= 2 && firstYear === undefined && fullYear(year) >= FAR_AHEAD;
  return isGuess ? { clock: midnight, edge: 'start', doubt: CENTURY } : { clock: midnight, edge: 'start' };
}
