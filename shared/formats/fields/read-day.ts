import type { DateOrder } from './convention.ts';
import { DAY } from './iso-text.ts';
import { dayOf, fullYear, midnightOf, type Moment } from './moment.ts';
import { monthNamed } from './month-names.ts';

const YEAR_FIRST = /^(\d{4})(?:[-/.年] ?(\d\d?)[-/.月] ?(\d\d?)[.日]?|(\d\d)(\d\d))$/;
const NUMERIC = /^(\d\d?)([-/.]) ?(\d\d?)\2 ?(\d{4}|\d\d)$/;
const DAY_THEN_NAME = /^(\d\d?)(?:st|nd|rd|th|er|\.)?[-/ ]?(?:of |de )?(\p{L}{3,})\.?,?[-/ ]?(?:de )?(\d{4}|\d\d)$/iu;
const NAME_THEN_DAY = /^(\p{L}{3,})\.?[-/ ](\d\d?)(?:st|nd|rd|th)?(?:, ?|[-/ ])(\d{4}|\d\d)$/iu;
const YEAR_THEN_NAME = /^(\d{4})[-/ ](\p{L}{3,})[-/ ](\d\d?)$/iu;
/** Nothing but the order tells the year of `24-Feb-14` from its day. */
const NAME_IN_THE_MIDDLE = /^(\d\d?)[-/ ]?(\p{L}{3,})\.?[-/ ]?(\d\d)$/u;
const WEEK_DATE = /^(\d{4})(-?)W(\d\d)\2([1-7])$/;

/** Reads a date that has no time. */
export function dayIn(text: string, order: DateOrder, firstYear: number | undefined): Moment | undefined {
  let match = YEAR_FIRST.exec(text);
  if (match) return dayWith(match[1], Number(match[2] ?? match[4]), match[3] ?? match[5], firstYear);

  if ((match = NUMERIC.exec(text))) {
    const { 1: first, 3: second, 4: third } = match;
    if (order === 'ymd') return dayWith(first, Number(second), third, firstYear);
    return dayWith(third, Number(order === 'dmy' ? second : first), order === 'dmy' ? first : second, firstYear);
  }
  if (order === 'ymd' && (match = NAME_IN_THE_MIDDLE.exec(text))) {
    return match[1]?.length === 2 ? dayWith(match[1], monthNamed(match[2]), match[3], firstYear) : undefined;
  }
  if ((match = DAY_THEN_NAME.exec(text))) return dayWith(match[3], monthNamed(match[2]), match[1], firstYear);
  if ((match = NAME_THEN_DAY.exec(text))) return dayWith(match[3], monthNamed(match[1]), match[2], firstYear);
  if ((match = YEAR_THEN_NAME.exec(text))) return dayWith(match[1], monthNamed(match[2]), match[3], firstYear);
  return weekDate(text);
}

function dayWith(year = '', month: number, day = '', firstYear: number | undefined): Moment | undefined {
  return dayOf(midnightOf(fullYear(year, firstYear), month, Number(day)), year, firstYear);
}

/** In ISO 8601, weeks start on Monday, the first holds 4 January, and the last holds 28 December. */
function weekDate(text: string): Moment | undefined {
  const [, year, , week, weekday] = WEEK_DATE.exec(text) ?? [];
  const [inFirst, inLast] = [midnightOf(Number(year), 1, 4), midnightOf(Number(year), 12, 28)];
  if (inFirst === undefined || inLast === undefined || week === '00') return undefined;
  const monday = inFirst + ((Number(week) - 1) * 7 - ((new Date(inFirst).getUTCDay() + 6) % 7)) * DAY;
  return monday > inLast ? undefined : { clock: monday + (Number(weekday) - 1) * DAY, edge: 'start' };
}
