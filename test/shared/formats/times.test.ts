import { describe, expect, it } from 'vitest';
import { z } from 'zod';
import { field } from '../../../shared/formats/index.ts';
import { clean, column, jsonColumn, many, received } from './read-column.ts';

const saying = (pattern) => [expect.stringMatching(pattern)];
const times = (cells, options) => column(field.dateTime(), cells, options);
const days = (cells, options) => column(field.date(), cells, options);
const utc = (...texts) => texts.map((text) => new Date(`${text}Z`).toISOString());

describe('a time that the clocks repeat', () => {
  const cells = ['2026-10-25 00:59', '2026-10-25 01:00', '2026-10-25 01:30', '2026-10-25 02:00'];
  const timeZone = 'Europe/London';
  const earlier = utc('2026-10-24T23:59', '2026-10-25T00:00', '2026-10-25T00:30', '2026-10-25T02:00');

  it.each([field.dateTime(), z.date()])('is the earlier, with a warning %#', async (type) => {
    expect(await column(type, cells, { timeZone })).toEqual({
      ...clean(...earlier),
      warnings: saying(/show twice, on lines 3 and 4\..*repeatedTimes/),
    });
  });

  it('is what the option says', async () => {
    expect(await times(cells, { timeZone, repeatedTimes: 'earlier' })).toEqual(clean(...earlier));
    expect(await times([cells[2]], { timeZone, repeatedTimes: 'later' })).toEqual(clean(...utc('2026-10-25T01:30')));
    expect((await times([cells[2]], { timeZone, repeatedTimes: 'reject' })).reasons).toEqual(saying(/twice/));
  });
});

describe('the edges of days and of the calendar', () => {
  it.each([
    ['2026-09-06', 'America/Santiago', '2026-09-06T04:00'],
    ['46271', 'America/Santiago', '2026-09-06T04:00'],
    ['2026-09-05 24:00', 'America/Santiago', '2026-09-06T04:00'],
    ['2026-11-01', 'America/Havana', '2026-11-01T04:00'],
    ['31/12/2026 24:00:00', undefined, '2027-01-01T00:00'],
    ['2026-03-14T24:00+01:00', undefined, '2026-03-14T23:00'],
    ['0001-01-01', undefined, '0001-01-01T00:00'],
    ['0099-12-31 23:59:59', 'UTC', '0099-12-31T23:59:59'],
    ['0001-01-01', 'America/New_York', '0001-01-01T04:56:02'],
    // These clocks went forward at one minute past midnight.
    ['2006-04-02 01:05', 'America/St_Johns', '2006-04-02T03:35'],
  ])('reads %s in %s', async (cell, timeZone, instant) => {
    expect(await times([cell], { timeZone })).toEqual(clean(...utc(instant)));
  });

  it.each([
    ['2026-09-06 00:00', 'America/Santiago', /skip that time/],
    ['2011-12-30', 'Pacific/Apia', /skip that day/],
    ['2026-03-14 24:01', 'UTC', /expected a date/],
    ['0000-01-01', 'UTC', /expected a date/],
    ['0001-02-29', 'UTC', /expected a date/],
    ['2026-03-14 09:00-13:00', 'UTC', /expected a date/],
  ])('rejects %s in %s', async (cell, timeZone, reason) => {
    expect((await times([cell], { timeZone })).reasons).toEqual(saying(reason));
  });

  it('keeps the day that is written', async () => {
    const cells = ['0001-01-01', '0004-02-29', '2026-03-14 24:00', '2026-W11-6', '2020W537', '2026-W01-1'];
    expect(await days(cells, { timeZone: 'Asia/Tokyo' })).toEqual(
      clean('0001-01-01', '0004-02-29', '2026-03-14', '2026-03-14', '2021-01-03', '2025-12-29'),
    );
    expect((await days(['2025-W53-1'])).reasons).toEqual(saying(/expected a date/));
  });
});

describe('numbers for dates', () => {
  it('warns when serials could be Julian dates, and takes no filler for a date', async () => {
    expect(await days(['24045', '00000', '99999', '24060'])).toEqual({
      values: ['1965-10-30', '1965-11-14'],
      reasons: ['v is "00000"; expected a date.', 'v is "99999"; expected a date.'],
      warnings: saying(/"24045" on line 2.*Julian.*numericDates/),
    });
    expect((await jsonColumn(field.date(), ['24045'])).warnings).toEqual(saying(/Julian/));
  });

  it.each(['24046 24400', '99999 24000'])('warns of Julian dates in spite of one slip, in %s', async (others) => {
    expect((await days(['24045', ...others.split(' ')])).warnings).toEqual(saying(/Julian/));
  });

  it('has no doubt of recent serials, of those that are no Julian dates, or with the option', async () => {
    expect(await days(['46095'])).toEqual(clean('2026-03-14'));
    expect(await days(['24045', '24500', '24501'])).toEqual(clean('1965-10-30', '1967-01-28', '1967-01-29'));
    expect(await days(['24045', '2026-03-14', '2026-03-15'], { numericDates: 'serial' })).toEqual(
      clean('1965-10-30', '2026-03-14', '2026-03-15'),
    );
  });

  it('reads Julian dates when told', async () => {
    expect(
      await days(['24045', '2024366', '124045', '2024-045', '01001', '23366'], { numericDates: 'julian' }),
    ).toEqual({
      ...clean('2024-02-14', '2024-12-31', '2024-02-14', '2024-02-14', '2001-01-01'),
      reasons: saying(/"23366".*numericDates/),
    });
    expect((await days(['2024045'])).reasons).toEqual(saying(/numericDates/));
  });

  it('tells the unit of a Unix time by its length', async () => {
    const tokens = ['1707906600', '1707906600.0', '1707906600000', '1707906600000000', '1707906600000000000'];
    const expected = clean(...utc(...tokens.map(() => '2024-02-14T10:30')));
    expect(await times(tokens, { timeZone: 'Asia/Tokyo' })).toEqual(expected);
    expect(await jsonColumn(field.dateTime(), tokens)).toEqual(expected);
    expect(await received(field.dateTime(), 1707906600.25)).toEqual({ value: { v: new Date(1707906600250) } });
  });

  it('needs the option for a Unix time that could be something else', async () => {
    expect((await times(['2026031409'])).reasons).toEqual(saying(/numericDates/));
    expect((await times(['202402141030'])).reasons).toEqual(saying(/spell them out.*clean option/));
    expect((await times(['1402202410'])).warnings).toEqual(saying(/digits of a date.*numericDates/));
    expect((await times(['1240214103000'])).warnings).toEqual(saying(/digits of a date.*numericDates/));
    expect(await times(['946684800', '-86400', '20260314'], { numericDates: 'unixSeconds' })).toEqual(
      clean(...utc('2000-01-01T00:00', '1969-12-31T00:00', '2026-03-14T00:00')),
    );
    expect((await times(['1707906600'], { numericDates: 'unixMilliseconds' })).warnings).toEqual(saying(/1970/));
  });
});

describe('spellings of a time', () => {
  it.each([
    '14-FEB-24 03.45.10.000000 PM',
    '14-FEB-2024 04.45.10.000000000 PM +01:00',
    '2024-02-14-15.45.10',
    'Feb 14 2024 3:45:10:000PM',
    '20240214T164510+0100',
    'Wed Feb 14 10:45:10 EST 2024',
    '2/14/2024 7:45:10 AM PST',
    '2024-02-14 16:45:10 CET',
  ])('reads %s', async (cell) => {
    expect(await times([cell])).toEqual(clean(...utc('2024-02-14T15:45:10')));
  });

  it.each([
    ['2024-02-15 07:35 IST', 'Asia/Kolkata', '2024-02-15T02:05'],
    ['2024-07-15 07:35 IST', 'Europe/Dublin', '2024-07-15T06:35'],
    ['2024-02-15 08:00 CST', 'Asia/Shanghai', '2024-02-15T00:00'],
    ['2024-02-15 08:00 CST', 'Europe/London', '2024-02-15T14:00'],
    ['2024-11-03 01:30 EDT', 'America/New_York', '2024-11-03T05:30'],
    ['2024-11-03 01:30 EST', 'America/New_York', '2024-11-03T06:30'],
    ['2024-07-01 10:00 EST', 'America/Panama', '2024-07-01T15:00'],
  ])('reads %s with the zone %s', async (cell, timeZone, instant) => {
    expect(await times([cell], { timeZone })).toEqual(clean(...utc(instant)));
  });

  it.each([undefined, 'America/New_York'])('rejects a name of several zones in %s', async (timeZone) => {
    expect((await times(['2024-02-15 07:35 IST'], { timeZone })).reasons).toEqual(
      saying(/IST names several.*timeZone/),
    );
  });

  it.each([
    ['2024-07-01 10:00 EST', '2024-07-01T15:00', /daylight saving/],
    ['14/03/2026 09:00-10:00', '2026-03-14T19:00', /span/],
  ])('warns of %s', async (cell, instant, warning) => {
    expect(await times([cell])).toEqual({ ...clean(...utc(instant)), warnings: saying(warning) });
  });

  it('drops no digit beyond the millisecond in silence', async () => {
    const cells = ['2026-03-14T09:30:00.123000Z', '2026-03-14T09:30:00.123999Z'];
    const both = clean(...utc('2026-03-14T09:30:00.123', '2026-03-14T09:30:00.123'));
    expect(await times(cells)).toEqual({ ...both, warnings: saying(/on line 3\..*subMilliseconds/) });
    expect(await times(cells, { subMilliseconds: 'drop' })).toEqual(both);
    expect((await times(cells, { subMilliseconds: 'reject' })).reasons).toEqual(saying(/whole milliseconds/));
  });
});

describe('two-digit years', () => {
  it('warns of one that lands far ahead, and takes the century from the option', async () => {
    const cells = ['14-Mar-65', '14-Mar-29', '14-Mar-30'];
    expect(await days(cells)).toEqual({
      ...clean('2065-03-14', '2029-03-14', '2030-03-14'),
      warnings: saying(/on line 2\..*twoDigitYearsFrom/),
    });
    expect(await days(cells, { twoDigitYearsFrom: 1930 })).toEqual(clean('1965-03-14', '2029-03-14', '1930-03-14'));
  });

  it('warns of a year that could come first, where no survey has seen it', async () => {
    expect((await days([...many('2026-03-14'), '26-03-14'])).warnings).toEqual(saying(/on line 10102\..*dateOrder/));
    expect((await received(field.date(), '26-03-14')).doubts).toHaveLength(1);
    expect(await received(field.date(), '26-03-14', { dateOrder: 'ymd' })).toEqual({ value: { v: '2026-03-14' } });
  });
});

it("reads the year first around a month's name when dateOrder says so", async () => {
  const cells = ['24-Feb-14', '24FEB14', '24 Feb 14 09:30', '24-Feb-2014', '24th Feb 14'];
  const dates = clean('2024-02-14', '2024-02-14', '2024-02-14', '2014-02-24', '2014-02-24');
  expect(await days(cells, { dateOrder: 'ymd' })).toEqual(dates);
  expect(await days(['24-Feb-14'])).toEqual(clean('2014-02-24'));
  expect((await days(['4-Feb-14', '24-Feb-30'], { dateOrder: 'ymd' })).reasons).toEqual([
    ...saying(/in the order ymd/),
    ...saying(/in the order ymd/),
  ]);
});
