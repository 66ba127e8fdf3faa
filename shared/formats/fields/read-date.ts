import { Misfit, type Convention, type DateOrder } from './convention.ts';
import { DAY } from './iso-text.ts';
import { midnightOf, type Moment } from './moment.ts';
import { numericMisfit, numericMoment } from './numeric-dates.ts';
import { dayIn } from './read-day.ts';
import { plainCharacters } from './read-number.ts';
import { needsTimeZone, ZONE_NAMES } from './zone-names.ts';

const LONGEST = 80;

const PLAIN = /^\d{4}-\d\d-\d\d[ T](?:[01]\d|2[0-3]):[0-5]\d:[0-5]\d$/;
const PLAIN_DAY = /^\d{4}-\d\d-\d\d$/;
const NUMBER = /^\s*-?\d+(?:[-.,/]\d+)?\s*$/;
const CLOCK = /(\d{1,2}):(\d\d)(?::(\d\d)(?:[.,](\d{1,12}))?)? ?(?:([ap])\.?m\.?)?/;
const OFFSET = /(Z|UTC|GMT)? ?(?:([+-])(\d\d?):?(\d\d)?)?/;
const TIME = new RegExp(`(?:T|,? (?:at )?)${CLOCK.source} ?(?:${OFFSET.source}|(${ZONE_NAMES}))$`, 'i');
/** Other spellings, each with how to write it as a day and then `TIME`. */
const RESPELLINGS: [RegExp, string][] = [
  [/^(?:mon|tue|wed|thu|fri|sat|sun)[a-z]*\.?,? /i, ''],
  [/^(\d{8})T?(\d\d)(\d\d)(\d\d)((?:\.\d+)?(?:Z|[+-]\d{4})?)$/, '$1T$2:$3:$4$5'],
  // JavaScript and Go name the zone after the offset.
  [/([+-]\d{4}) (?:\([^)]*\)|[A-Z]{3,5})$/, '$1'],
  // Unix and Java put the year last.
  [/^([a-z]{3} \d\d?) (\d\d:\d\d:\d\d(?: [ap]m)?(?: [a-z]{3,4}| [+-]\d{4})?) (\d{4})$/i, '$1 $3 $2'],
  // Web server logs and SAS join the time with a colon.
  [/(?<=[a-z]\/?\d{4}):/i, ' '],
  [/ Uhr$/, ''],
  [/(?<=\d{4},? \d\d?)[.h](\d\d)$/, ':$1'],
  // Oracle and DB2 put points in the time, and DB2 joins it with a hyphen.
  [/(?<=\d),?[ -](\d\d?)\.(\d\d)\.(\d\d)(?!\d)/, ' $1:$2:$3'],
  // SQL Server puts a colon before the milliseconds.
  [/(?<=:\d\d:\d\d):(?=\d{3}(?!\d))/, '.'],
  [/(?<= \d\d?)(?= ?[ap]\.?m\.?$)/i, ':00'],
];

export const TWO_DIGIT_YEAR = /^\s*\d\d?[-/.]\d\d?[-/.]\d\d(?!\d)/;

const AMBIGUOUS = new Misfit('either number could be the month. Set the dateOrder option to "dmy" or "mdy"');
const YEAR_AT_EITHER_END = {
  finding: 'has a date whose first or last number could be the year',
  advice: 'The last is read as the year. Set the dateOrder option to "dmy", "mdy" or "ymd".',
};
const PERHAPS_A_SPAN = {
  finding: 'has a time that could be a span, such as 09:00-10:00',
  advice:
    'Its second part is read as an offset from UTC. If it is none, take it off with the clean option of the field.',
};

/** Reads a date with or without a time. Undefined when the value is no date at all. */
export function readMoment(value: string, convention: Convention): Moment | Misfit | undefined {
  if (PLAIN.test(value)) return plainMoment(value);
  if (PLAIN_DAY.test(value)) return dayIn(value, 'ymd', undefined);
  if (!NUMBER.test(value)) return spelledMoment(value, convention);
  const text = value.trim();
  return numericMoment(text, convention) ?? spelledMoment(text, convention) ?? numericMisfit(text, convention);
}

function spelledMoment(value: string, convention: Convention): Moment | Misfit | undefined {
  const { dateOrder, twoDigitYearsFrom: from } = convention;
  if (dateOrder !== undefined) {
    const moment = writtenMoment(value, dateOrder, from);
    if (moment || !(writtenMoment(value, 'dmy', from) ?? writtenMoment(value, 'mdy', from))) return moment;
    return new Misfit(`expected a date in the order ${dateOrder}, which is the dateOrder of this column`);
  }
  if (/^\d{4}/.test(value)) return writtenMoment(value, 'ymd', from);
  const [dayFirst, monthFirst] = [writtenMoment(value, 'dmy', from), writtenMoment(value, 'mdy', from)];
  if (dayFirst && monthFirst && dayFirst.clock !== monthFirst.clock) return AMBIGUOUS;
  const moment = dayFirst ?? monthFirst;
  const yearFirst = moment && TWO_DIGIT_YEAR.test(value) ? writtenMoment(value, 'ymd', from) : undefined;
  return moment && yearFirst && yearFirst.clock !== moment.clock ? { ...moment, doubt: YEAR_AT_EITHER_END } : moment;
}

/** A date that is spelled out, if it can be read in this order with no other option. */
export function momentUnder(value: string, order: DateOrder): Moment | undefined {
  const moment = writtenMoment(value, order);
  return moment?.zoneName !== undefined && needsTimeZone(moment.zoneName) ? undefined : moment;
}

export function writtenMoment(value: string, order: DateOrder, firstYear?: number): Moment | undefined {
  if (value.length > LONGEST) return undefined;
  const text = plainCharacters(value).replace(/\s+/g, ' ');
  return momentIn(text, order, firstYear) ?? momentIn(respelled(text), order, firstYear);
}

function respelled(text: string): string {
  return RESPELLINGS.reduce((current, [from, to]) => current.replace(from, to), text);
}

function momentIn(text: string, order: DateOrder, firstYear: number | undefined): Moment | undefined {
  const time = TIME.exec(text);
  const day = dayIn(time ? text.slice(0, time.index) : text, order, firstYear);
  return day && time ? withTime(day, time) : day;
}

const pairAt = (text: string, at: number) => (text.charCodeAt(at) - 48) * 10 + text.charCodeAt(at + 1) - 48;

function plainMoment(text: string): Moment | undefined {
  const midnight = midnightOf(pairAt(text, 0) * 100 + pairAt(text, 2), pairAt(text, 5), pairAt(text, 8));
  if (midnight === undefined) return undefined;
  return { clock: midnight + (pairAt(text, 11) * 3600 + pairAt(text, 14) * 60 + pairAt(text, 17)) * 1000 };
}

function withTime(day: Moment, time: RegExpExecArray): Moment | undefined {
  const { 1: hours, 2: minutes, 3: seconds = '0', 4: fraction = '', 5: half } = time;
  const { 6: utc, 7: sign, 8: offsetHours, 9: offsetMinutes = '0', 10: name } = time;
  if (Number(hours) > (half ? 12 : 24) || Number(minutes) > 59 || Number(seconds) > 59) return undefined;
  const hour = half ? (Number(hours) % 12) + (half.toLowerCase() === 'p' ? 12 : 0) : Number(hours);
  const milliseconds = fraction === '' ? 0 : Number(fraction.padEnd(3, '0').slice(0, 3));
  const ofDay = (hour * 3600 + Number(minutes) * 60 + Number(seconds)) * 1000 + milliseconds;
  if (ofDay > DAY) return undefined;

  const moment: Moment = { clock: day.clock + ofDay };
  if (day.doubt) moment.doubt = day.doubt;
  if (ofDay === DAY) moment.edge = 'end';
  if (fraction.length > 3 && /[1-9]/.test(fraction.slice(3))) moment.isFiner = true;
  if (name) moment.zoneName = name.toUpperCase();
  if (utc) moment.offset = 0;
  if (!sign) return moment;

  const offset = (Number(offsetHours) * 60 + Number(offsetMinutes)) * 60_000;
  if (Number(offsetHours) > (sign === '-' ? 12 : 14) || Number(offsetMinutes) > 59) return undefined;
  moment.offset = sign === '-' ? -offset : offset;
  if (offset > ofDay && / \d\d?:\d\d-\d\d?:\d\d$/.test(time[0])) moment.doubt = PERHAPS_A_SPAN;
  return moment;
}
