import { Misfit, type Convention, type DateOrder } from './convention.ts';
import { monthNamed } from './month-names.ts';
import { plainCharacters } from './read-number.ts';

export interface Moment {
  /** The date and time as written, in milliseconds counted as if they were UTC. */
  clock: number;
  /** In milliseconds, when the text states one. */
  offset?: number;
}

const SERIAL_OF_1970 = 25_569;
const SERIAL_OF_1904 = 1462;
const LONGEST = 80;

const PLAIN = /^\d{4}-\d\d-\d\d[ T](?:[01]\d|2[0-3]):[0-5]\d:[0-5]\d$/;
const CLOCK = /(\d{1,2}):(\d\d)(?::(\d\d)(?:[.,](\d{1,9}))?)? ?(?:([ap])\.?m\.?)?/;
const ZONE = /(Z|UTC|GMT)? ?(?:([+-])(\d\d?):?(\d\d)?)?/;
const TIME = new RegExp(`(?:T|,? (?:at )?)${CLOCK.source} ?${ZONE.source}$`, 'i');
/** Other spellings, each with how to write it as a day and then `TIME`. */
const RESPELLINGS: [RegExp, string][] = [
  [/^(?:mon|tue|wed|thu|fri|sat|sun)[a-z]*\.?,? /i, ''],
  [/^(\d{8})T?(\d\d)(\d\d)(\d\d)(Z?)$/, '$1T$2:$3:$4$5'],
  // JavaScript and Go name the zone after the offset.
  [/([+-]\d{4}) (?:\([^)]*\)|[A-Z]{3,5})$/, '$1'],
  // Unix and Java put the year last.
  [/^([a-z]{3} \d\d?) (\d\d:\d\d:\d\d(?: UTC| GMT| [+-]\d{4})?) (\d{4})$/i, '$1 $3 $2'],
  // Web server logs and SAS join the time with a colon.
  [/(?<=[a-z]\/?\d{4}):/i, ' '],
  [/ Uhr$/, ''],
  [/(?<=\d{4},? \d\d?)[.h](\d\d)$/, ':$1'],
  [/(?<=\d{4},? \d\d?)\.(\d\d)\.(\d\d)$/, ':$1:$2'],
  [/(?<= \d\d?)(?= ?[ap]\.?m\.?$)/i, ':00'],
];
const YEAR_FIRST = /^(\d{4})(?:[-/.年] ?(\d\d?)[-/.月] ?(\d\d?)[.日]?|(\d\d)(\d\d))$/;
const NUMERIC = /^(\d\d?)([-/.]) ?(\d\d?)\2 ?(\d{4}|\d\d)$/;
const DAY_THEN_NAME = /^(\d\d?)(?:st|nd|rd|th|er|\.)?[-/ ]?(?:of |de )?(\p{L}{3,})\.?,?[-/ ]?(?:de )?(\d{4}|\d\d)$/iu;
const NAME_THEN_DAY = /^(\p{L}{3,})\.?[-/ ](\d\d?)(?:st|nd|rd|th)?(?:, ?|[-/ ])(\d{4}|\d\d)$/iu;
const YEAR_THEN_NAME = /^(\d{4})[-/ ](\p{L}{3,})[-/ ](\d\d?)$/iu;
// Five digits are the years 1927 to 2173. A shorter number is more likely a year or a slip.
const SERIAL = /^\d{5}(?:[.,]\d+)?$/;

const AMBIGUOUS = new Misfit('either number could be the month. Set the dateOrder option to "dmy" or "mdy"');

/** Reads a date with or without a time. Undefined when the value is no date at all. */
export function readMoment(
  value: string,
  { dateOrder, serialDates, counts1904 }: Convention,
): Moment | Misfit | undefined {
  if (PLAIN.test(value)) return plainMoment(value);
  if (serialDates && isSerial(value)) {
    return { clock: serialToClock(Number(value.replace(',', '.')) + (counts1904 ? SERIAL_OF_1904 : 0)) };
  }
  if (dateOrder !== undefined) {
    const moment = momentUnder(value, dateOrder);
    if (moment || !(momentUnder(value, 'dmy') ?? momentUnder(value, 'mdy'))) return moment;
    return new Misfit(`expected a date in the order ${dateOrder}, which is the dateOrder of this column`);
  }
  const [dayFirst, monthFirst] = [momentUnder(value, 'dmy'), momentUnder(value, 'mdy')];
  return dayFirst && monthFirst && dayFirst.clock !== monthFirst.clock ? AMBIGUOUS : (dayFirst ?? monthFirst);
}

export function isSerial(text: string): boolean {
  return SERIAL.test(text.trim());
}

/** To the second, because a fraction of a day is seldom saved with enough digits for more. */
function serialToClock(serial: number): number {
  return Math.round((serial - SERIAL_OF_1970) * 86_400) * 1000;
}

export function momentUnder(value: string, order: DateOrder): Moment | undefined {
  if (value.length > LONGEST) return undefined;
  const text = plainCharacters(value).replace(/\s+/g, ' ');
  return momentIn(text, order) ?? momentIn(respelled(text), order);
}

function respelled(text: string): string {
  return RESPELLINGS.reduce((current, [from, to]) => current.replace(from, to), text);
}

function momentIn(text: string, order: DateOrder): Moment | undefined {
  const time = TIME.exec(text);
  const midnight = dayIn(time ? text.slice(0, time.index) : text, order);
  if (midnight === undefined) return undefined;
  return time ? withTime(midnight, time) : { clock: midnight };
}

const pairAt = (text: string, at: number) => (text.charCodeAt(at) - 48) * 10 + text.charCodeAt(at + 1) - 48;

function plainMoment(text: string): Moment | undefined {
  const midnight = midnightOf(pairAt(text, 0) * 100 + pairAt(text, 2), pairAt(text, 5), pairAt(text, 8));
  if (midnight === undefined) return undefined;
  return { clock: midnight + (pairAt(text, 11) * 3600 + pairAt(text, 14) * 60 + pairAt(text, 17)) * 1000 };
}

function dayIn(text: string, order: DateOrder): number | undefined {
  let match = YEAR_FIRST.exec(text);
  if (match) return midnightOf(Number(match[1]), Number(match[2] ?? match[4]), Number(match[3] ?? match[5]));

  if ((match = NUMERIC.exec(text))) {
    const [, first = '', , second = '', third = ''] = match;
    if (order === 'ymd') return midnightOf(fullYear(first), Number(second), Number(third));
    const [day, month] = order === 'dmy' ? [first, second] : [second, first];
    return midnightOf(fullYear(third), Number(month), Number(day));
  }
  if ((match = DAY_THEN_NAME.exec(text))) return namedDay(match[3], match[2], match[1]);
  if ((match = NAME_THEN_DAY.exec(text))) return namedDay(match[3], match[1], match[2]);
  if ((match = YEAR_THEN_NAME.exec(text))) return namedDay(match[1], match[2], match[3]);
  return undefined;
}

const namedDay = (year = '', month = '', day = '') => midnightOf(fullYear(year), monthNamed(month), Number(day));

/** Two digits are 1969 to 2068, as in POSIX. */
function fullYear(digits: string): number {
  const year = Number(digits);
  if (digits.length > 2) return year;
  return year + (year < 69 ? 2000 : 1900);
}

function midnightOf(year: number, month: number, day: number): number | undefined {
  if (!(year >= 100 && month >= 1 && month <= 12 && day >= 1)) return undefined;
  const midnight = Date.UTC(year, month - 1, day);
  return day <= 28 || midnight < Date.UTC(year, month, 1) ? midnight : undefined;
}

function withTime(midnight: number, time: RegExpExecArray): Moment | undefined {
  const [, hours, minutes, seconds = '0', fraction = '', half, utc, sign, offsetHours, offsetMinutes = '0'] = time;
  if (Number(hours) > (half ? 12 : 23) || Number(minutes) > 59 || Number(seconds) > 59) return undefined;
  const hour = half ? (Number(hours) % 12) + (half.toLowerCase() === 'p' ? 12 : 0) : Number(hours);
  const milliseconds = Number(fraction.padEnd(3, '0').slice(0, 3));
  const clock = midnight + (hour * 3600 + Number(minutes) * 60 + Number(seconds)) * 1000 + milliseconds;

  if (!sign) return utc ? { clock, offset: 0 } : { clock };
  if (Number(offsetHours) > 14 || Number(offsetMinutes) > 59) return undefined;
  return { clock, offset: (sign === '-' ? -60_000 : 60_000) * (Number(offsetHours) * 60 + Number(offsetMinutes)) };
}
