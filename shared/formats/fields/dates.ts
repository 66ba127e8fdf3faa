import { andThen, Doubtful, Misfit, type Convention, type Reading } from './convention.ts';
import { defineField, type Field, type FieldOptions, type OrBlank } from './field.ts';
import { instantOf } from './instant.ts';
import { DAY, isoDay } from './iso-text.ts';
import type { Moment } from './moment.ts';
import { readMoment } from './read-date.ts';
import { rangeKinds, rangeTests, type Kind, type RangeOptions } from './rules.ts';

export interface DateOptions<T, Optional extends boolean> extends FieldOptions<T, Optional>, RangeOptions<T> {}

const EXPECTED = new Misfit('expected a date');
const INSTANT = new Misfit(
  'expected a date; the day of a time with an offset depends on the place. Use field.dateTime()',
);
const TOO_FINE = new Misfit('a Date holds whole milliseconds, and subMilliseconds is "reject"');
const FINER = {
  finding: 'has a time that is finer than the millisecond of a Date',
  advice: 'The further digits are dropped. Set the subMilliseconds option to "drop" or "reject", or read it as text.',
};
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
  if (typeof value === 'string') return readMoment(value, convention) ?? EXPECTED;
  if (typeof value === 'number' || typeof value === 'bigint') return momentIn(String(value), convention);
  return value instanceof Date && !Number.isNaN(value.getTime()) ? { clock: value.getTime(), offset: 0 } : EXPECTED;
}

function readDay(value: unknown, convention: Convention): Reading<string> {
  const moment = momentIn(value, convention);
  if (moment instanceof Misfit) return moment;
  const { clock, offset, zoneName, edge, doubt } = moment;
  if ((offset ?? zoneName) !== undefined && clock % DAY !== 0) return INSTANT;
  // The time is dropped, 24:00 like any other.
  const day = isoDay(edge === 'end' ? clock - DAY : clock);
  return doubt ? new Doubtful(day, doubt) : day;
}

function readInstant(value: unknown, convention: Convention): Reading<Date> {
  const moment = momentIn(value, convention);
  if (moment instanceof Misfit) return moment;
  const { subMilliseconds } = convention;
  if (moment.isFiner && subMilliseconds === 'reject') return TOO_FINE;
  const doubt = moment.doubt ?? (moment.isFiner && subMilliseconds === undefined ? FINER : undefined);
  const instant = instantOf(moment, convention);
  if (typeof instant !== 'number') return andThen(instant, (time) => new Date(time));
  return doubt ? new Doubtful(new Date(instant), doubt) : new Date(instant);
}
