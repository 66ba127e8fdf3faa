import { Misfit, type Convention } from './convention.ts';
import { defineField, type Field, type FieldOptions, type OrBlank } from './field.ts';
import { DAY, isoDay } from './iso-text.ts';
import { readMoment, type Moment } from './read-date.ts';
import { rangeKinds, rangeTests, type Kind, type RangeOptions } from './rules.ts';
import { instantAt } from './time-zone.ts';

export interface DateOptions<T, Optional extends boolean> extends FieldOptions<T, Optional>, RangeOptions<T> {}

const EXPECTED = new Misfit('expected a date');
const INSTANT = new Misfit(
  'expected a date; the day of a time with an offset depends on the place. Use field.dateTime()',
);
const A_DAY: Kind = [
  'a day such as "2026-03-14"',
  (value) => typeof value === 'string' && /^\d{4}-\d\d-\d\d$/.test(value),
];
const A_DATE: Kind = ['a Date', (value) => value instanceof Date && !Number.isNaN(value.getTime())];
const DATE_TYPE = { kind: 'date', expected: EXPECTED } as const;

/** A day of the calendar, as text such as `'2026-03-14'`, which no time zone can shift. */
export function date<Optional extends boolean = false>(
  options: DateOptions<string, Optional> = {},
): Field<OrBlank<string, Optional>> {
  return defineField('date', options, {
    ...DATE_TYPE,
    options: rangeKinds(A_DAY),
    read: readDay,
    tests: () => rangeTests(options),
  });
}

/** An instant, as a `Date`. A time without an offset is in the `timeZone` that the file is read with, or else UTC. */
export function dateTime<Optional extends boolean = false>(
  options: DateOptions<Date, Optional> = {},
): Field<OrBlank<Date, Optional>> {
  const tests = () => rangeTests(options);
  return defineField('dateTime', options, {
    ...DATE_TYPE,
    options: rangeKinds(A_DATE),
    read: readInstant,
    tests,
  });
}

function momentIn(value: unknown, convention: Convention): Moment | Misfit {
  if (typeof value === 'string' || typeof value === 'number') return readMoment(String(value), convention) ?? EXPECTED;
  return value instanceof Date && !Number.isNaN(value.getTime()) ? { clock: value.getTime(), offset: 0 } : EXPECTED;
}

function readDay(value: unknown, convention: Convention): string | Misfit {
  const moment = momentIn(value, convention);
  if (moment instanceof Misfit) return moment;
  if (moment.offset !== undefined && moment.clock % DAY !== 0) return INSTANT;
  return isoDay(moment.clock);
}

function readInstant(value: unknown, convention: Convention): Date | Misfit {
  const moment = momentIn(value, convention);
  if (moment instanceof Misfit) return moment;
  const { timeZone } = convention;
  if (moment.offset !== undefined || timeZone === undefined) return new Date(moment.clock - (moment.offset ?? 0));
  const instant = instantAt(moment.clock, timeZone);
  return instant === undefined ? new Misfit(`the clocks of ${timeZone} skip that time`) : new Date(instant);
}
