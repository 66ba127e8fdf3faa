import { Misfit, type Convention } from './convention.ts';
import { DAY } from './iso-text.ts';
import { dayOf, fullYear, midnightOf, type Moment } from './moment.ts';

const SERIAL_OF_1970 = 25_569;
const SERIAL_OF_1904 = 1462;
const SERIAL_OF_2000 = 36_526;
const JULIAN_OF_1969 = 69_001;

// Five digits are the years 1927 to 2173. A shorter number is more likely a year or a slip.
const SERIAL = /^[1-9]\d{4}(?:[.,]\d+)?$/;
/** YYDDD, YYYYDDD, or CYYDDD, whose first digit counts centuries from 1900. */
const JULIAN = /^(\d\d|[01]\d\d|[12]\d{3})[-./]?(\d{3})(?:[.,]0+)?$/;
/**
 * From 2001 to 2033, where the length tells seconds from their thousandths, millionths and billionths. Beyond that,
 * ten digits are as likely a date and an hour, as in 2026031409.
 */
const UNIX = /^(1\d{9})(?:[.,](\d+)|((?:\d{3}){1,3})(?:[.,](\d+))?)?$/;
const COUNT = /^(-?)(\d+)(?:[.,](\d+))?$/;
const COMPACT_DAY = /^(?:19|20)\d\d(?:0[1-9]|1[0-2])(?:0[1-9]|[12]\d|3[01])$/;
/** What stands in a column that may not be empty. */
const FILLER = /^(?:0+|9{5,})(?:[.,]0+)?$/;
/** YYMMDDhhmm, or the CYYMMDDhhmmss of IBM i. */
const PACKED = /^(?:1\d|1[0-3]\d(?=\d{10}))(?:0[1-9]|1[0-2])(?:0[1-9]|[12]\d|3[01])(?:[01]\d|2[0-3])(?:[0-5]\d){1,2}$/;
/** DDMMYYYYhh or MMDDYYYYhh. */
const YEAR_THIRD = /^(?:1\d(?:0[1-9]|1[0-2])|1[0-2][0-3]\d)(?:19|20)\d\d(?:[01]\d|2[0-3])$/;

const [FIRST_INSTANT, LAST_INSTANT] = [Date.parse('0001-01-01T00:00:00Z'), Date.parse('9999-12-31T23:59:59.999Z')];

const UNSTATED = new Misfit(
  'expected a date. If the number stands for one, set the numericDates option to "serial", "julian", "unixSeconds" ' +
    'or "unixMilliseconds"',
);

const UNSPELLED = new Misfit(
  'expected a date. If these are the digits of a day and a time, spell them out, as in 2026-03-14 09:30, with the ' +
    'clean option of a field. If they are a Unix time, set the numericDates option',
);

const JUST_AFTER_1970 = {
  finding: 'has a Unix time that falls in January 1970',
  advice:
    'The numericDates option holds for every column. If this one counts in another unit, read it as a number and ' +
    'convert it in a step.',
};

export const isFiller = (text: string) => FILLER.test(text);
export const isSerial = (text: string) => SERIAL.test(text) && !isFiller(text);
export const isUnixTime = (text: string) => UNIX.test(text);

/** Reads a number that stands for a date. */
export function numericMoment(text: string, convention: Convention): Moment | undefined {
  const { numericDates, serialDates, counts1904, twoDigitYearsFrom } = convention;
  if (isFiller(text)) return undefined;
  if (numericDates === 'unixSeconds') return statedUnixTime(text, 3);
  if (numericDates === 'unixMilliseconds') return statedUnixTime(text, 0);
  if (numericDates === 'julian') return julianDay(text, twoDigitYearsFrom) ?? unixTime(text);
  if ((serialDates || numericDates === 'serial') && SERIAL.test(text)) {
    return serialMoment(Number(text.replace(',', '.')) + (counts1904 ? SERIAL_OF_1904 : 0));
  }
  return unixTime(text);
}

/** Why a number is not read, where the option could read it. */
export function numericMisfit(text: string, { numericDates }: Convention): Misfit | undefined {
  if (isFiller(text) || !/^-?(?:\d{5,7}|\d{9,13})(?:[.,]\d+)?$/.test(text)) return undefined;
  if (numericDates === undefined) return COMPACT_DAY.test(text.slice(0, 8)) ? UNSPELLED : UNSTATED;
  return new Misfit(`expected a date, or a number that fits "${numericDates}", as the numericDates option says`);
}

/** To the second, because a fraction of a day is seldom saved with enough digits for more. */
function serialMoment(serial: number): Moment {
  const clock = Math.round((serial - SERIAL_OF_1970) * 86_400) * 1000;
  return Number.isInteger(serial) ? { clock, edge: 'start' } : { clock };
}

export function julianDay(text: string, firstYear?: number): Moment | undefined {
  const [, digits, day] = JULIAN.exec(text) ?? [];
  if (digits === undefined) return undefined;
  const year = digits.length === 3 ? 1900 + Number(digits) : fullYear(digits, firstYear);
  const [first = NaN, last = NaN] = [midnightOf(year, 1, 1), midnightOf(year, 12, 31)];
  const midnight = first + (Number(day) - 1) * DAY;
  return midnight >= first && midnight <= last ? dayOf(midnight, digits, firstYear) : undefined;
}

/** Whether a number is as likely a Julian date as a serial. The serials of this century would be decades ahead. */
export const isLikelyJulian = (text: string) => Number(text) < SERIAL_OF_2000 || Number(text) >= JULIAN_OF_1969;

/** Whether the digits of a Unix time also spell a date and a time. */
export const isPacked = (text: string) =>
  ((text.length === 10 || text.length === 13) && PACKED.test(text)) || YEAR_THIRD.test(text);

function unixTime(text: string): Moment | undefined {
  const [, seconds, ...fractions] = UNIX.exec(text) ?? [];
  return seconds === undefined ? undefined : counted(`${seconds}.${fractions.join('')}0`, 3);
}

/** The option holds for the whole file, whose other columns may have 20260314, a serial or another unit. */
function statedUnixTime(text: string, places: number): Moment | undefined {
  if (COMPACT_DAY.test(text)) return undefined;
  const moment = counted(text, places);
  return moment && moment.clock > 0 && moment.clock < 31 * DAY ? { ...moment, doubt: JUST_AFTER_1970 } : moment;
}

/** @param places how many digits of the fraction are whole milliseconds */
function counted(text: string, places: number): Moment | undefined {
  const [, sign, whole, fraction = ''] = COUNT.exec(text) ?? [];
  if (whole === undefined) return undefined;
  const clock = Number(sign + whole + fraction.padEnd(places, '0').slice(0, places)) || 0;
  if (clock < FIRST_INSTANT || clock > LAST_INSTANT) return undefined;
  return { clock, offset: 0, isFiner: /[1-9]/.test(fraction.slice(places)) };
}
