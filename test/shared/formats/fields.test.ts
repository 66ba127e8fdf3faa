import { describe, expect, it } from 'vitest';
import { z } from 'zod';
import { checkSchema } from '../../../shared/formats/check-schema.ts';
import { field, row } from '../../../shared/formats/index.ts';

const check = (type, v) => checkSchema(row({ v: type }), { v });

describe('field types', () => {
  it.each([
    ['text', '  007 ', '007'],
    ['text', 'Zoe\u0308', 'Zoë'],
    ['text', 12345678901234567890n, '12345678901234567890'],
    ['text', 'United\u00a0Kingdom', 'United Kingdom'],
    ['integer', '1.2E+03', 1200],
    ['integer', '12.0', 12],
    ['integer', '1.2e3', 1200],
    ['integer', '1,234,567', 1234567],
    ['integer', '12,34,567', 1234567],
    ['integer', '1\u00a0234', 1234],
    ['integer', '(5)', -5],
    ['integer', '5-', -5],
    ['integer', '−５', -5],
    ['bigint', '9007199254740993.0', 9007199254740993n],
    ['decimal', '1.234,5', 1234.5],
    ['decimal', "1'234.5", 1234.5],
    ['decimal', '0,125', 0.125],
    ['decimal', '.5', 0.5],
    ['decimal', '$2.55', 2.55],
    ['money', '-£1,234.50', -123450],
    ['money', '19.99 USD', 1999],
    ['money', '1.200,- €', 120000],
    ['money', 'CHF 5.–', 500],
    ['money', '-5,--', -500],
    ['money', '5,00-', -500],
    ['money', 0.1 + 0.2, 30],
    ['boolean', ' Yes', true],
    ['boolean', 0, false],
    ['date', '2024/2/29', '2024-02-29'],
    ['date', '20260314', '2026-03-14'],
    ['date', '14-Mar-26', '2026-03-14'],
    ['date', 'Saturday, March 14th, 2026', '2026-03-14'],
    ['date', '14. März 2026', '2026-03-14'],
    ['date', '3/3/2026', '2026-03-03'],
    ['dateTime', '2026-03-14 09:30:05', new Date('2026-03-14T09:30:05Z')],
    ['dateTime', '3/14/2026 12:05 AM', new Date('2026-03-14T00:05:00Z')],
    ['dateTime', '2026-03-14T09:30:00.25-05:30', new Date('2026-03-14T15:00:00.250Z')],
    ['dateTime', 'Sat, 14 Mar 2026 09:30:00 GMT', new Date('2026-03-14T09:30:00Z')],
    ...[
      'Sat Mar 14 09:30:00 2026',
      'Sat Mar 14 09:30:00 UTC 2026',
      'Sat Mar 14 2026 10:30:00 GMT+0100 (Central European Standard Time)',
      '2026-03-14 04:30:00 -0500 EST',
      '14/Mar/2026:09:30:00 +0000',
      '14MAR2026:09:30:00',
      '14.03.2026 09.30 Uhr',
      '14.3.2026 9.30.00',
      '14/03/2026 9h30',
      '20260314T093000Z',
    ].map((text) => ['dateTime', text, new Date('2026-03-14T09:30:00Z')]),
    ['dateTime', '14 Mar 2026 9pm', new Date('2026-03-14T21:00:00Z')],
  ])('%s reads %s', (type, input, v) => {
    expect(check(field[type](), input)).toEqual({ value: { v } });
  });

  it.each([
    ['text', ' ', 'v is blank; expected some text.'],
    ['text', undefined, 'v is missing'],
    ['text', {}, 'expected some text'],
    ['integer', '12.5', 'v is "12.5"; expected a whole number.'],
    ['integer', '1.0000000000000000001', 'whole number'],
    ['integer', '0x10', 'whole number'],
    ['integer', '10²', 'whole number'],
    ['integer', '9007199254740993', '2^53'],
    ['integer', '5,01235E+12', 'dropped its last digits'],
    ['bigint', '1.23457E+18', 'dropped its last digits'],
    ['decimal', '9007199254740993', '2^53'],
    ['decimal', '1,234', 'decimalMark'],
    ['decimal', '1,23,4', 'expected a number'],
    ['decimal', '1$5', 'expected a number'],
    ['decimal', '1e999', 'expected a number'],
    ['decimal', 'NaN', 'expected a number'],
    ['decimal', '-', 'expected a number'],
    ['money', '0.125', 'at most 2 decimal places'],
    ['boolean', 'maybe', 'true or false'],
    ['date', '2026-02-29', 'expected a date'],
    ['date', '03/04/2026', 'dateOrder'],
    ['date', '2026-03-14T23:00:00Z', 'field.dateTime()'],
    ['dateTime', '2026-03-14 25:00:00', 'expected a date'],
    ['dateTime', '2026-03-14 09:30 XYZ', 'expected a date'],
  ])('%s rejects %j', (type, input, reason) => {
    expect(check(field[type](), input).reason).toContain(reason);
  });

  it.each([
    [field.integer({ min: 1 }), '1', '0', 'expected at least 1.'],
    [field.money({ max: { value: 500, message: 'Too dear!' }, decimals: 0 }), '500', '501', 'Too dear!'],
    [field.decimal({ above: 0 }), '0.01', '0', 'expected more than 0.'],
    [field.date({ below: { value: '2026-01-01', message: 'too late' } }), '2025-12-31', '2026-01-01', 'too late.'],
    [field.integer({ oneOf: [6, 12] }), '6', '7', 'expected one of 6, 12.'],
    [field.integer({ message: 'count it' }), '1', 'x', 'count it.'],
    [field.integer({ check: (n) => n % 2 === 0 }), '2', '3', 'passes the check.'],
    [field.date({ min: '2026-01-01' }), '1 Jan 2026', '31 Dec 2025', 'expected at least "2026-01-01".'],
    [field.dateTime({ max: new Date(0) }), '1970-01-01', '1970-01-02', 'at most 1970-01-01T00:00:00.000Z.'],
    [field.text({ length: 2 }), '👩👩', 'abc', 'exactly 2 characters.'],
    [field.text({ minLength: 2 }), 'ab', 'a ', 'at least 2 characters.'],
    [field.text({ maxLength: 2 }), 'ab', 'abc', 'at most 2 characters.'],
    [field.text({ pattern: /^A/g }), 'AB', 'BA', 'matches /^A/g.'],
    [field.text({ case: 'upper', oneOf: ['GB'] }), 'gb', 'fr', 'one of "GB".'],
  ])('applies rule %#', (type, good, bad, reason) => {
    expect([check(type, good), check(type, good)]).toMatchObject([{ value: {} }, { value: {} }]);
    expect(check(type, bad).reason).toContain(reason);
  });

  it('cleans text as told', () => {
    expect(check(field.text({ collapseSpaces: true, case: 'lower' }), 'A\u00a0\n B').value.v).toBe('a b');
    expect(check(field.text({ trim: false }), ' a\u00a0').value.v).toBe(' a\u00a0');
    expect(check(field.decimal({ clean: (text) => text.replace('kg', '') }), '2.5 kg').value.v).toBe(2.5);
    expect(check(field.decimal({ optional: true, blanks: ['n/a'] }), 'N/A').value.v).toBeNull();
  });

  it.each([
    [1.005, 1.01],
    ['-2,5550', -2.56],
    ['-1e-7', 0],
    ['1e300', 1e300],
  ])('rounds %s to %d', (input, v) => {
    expect(check(field.decimal({ round: 2 }), input)).toEqual({ value: { v } });
  });

  it('refuses a mistake in a definition', () => {
    expect(() => field.integer({ minimum: 1 })).toThrow('field.integer(): there is no option "minimum"');
    expect(() => field.text({ aliases: 'Name' })).toThrow('aliases must be a list');
    expect(() => field.integer({ min: '1' })).toThrow('min must be a number');
    expect(() => field.date({ min: '1/1/2026' })).toThrow('min must be a day');
    expect(() => row({ id: field.text })).toThrow('"id" must be a schema');
  });
});

describe('rows', () => {
  it('holds other schemas, and is a promise only when one of them is', async () => {
    const tags = z.array(z.string().min(2, 'too short'));
    expect(check(tags, ['ab', 'c'])).toEqual({ reason: 'v[1] is "c"; too short.' });
    const known = z.string().refine(async (id) => id === 'a', 'unknown');
    await expect(check(known, 'a')).resolves.toEqual({ value: { v: 'a' } });
    await expect(check(known, 'b')).resolves.toEqual({ reason: 'v is "b"; unknown.' });
  });

  it.each([
    [z.union([z.number(), z.boolean()]), 'x', 'v is "x"; expected number, or expected boolean.'],
    [z.string().refine((text) => text === 'a'), 'x', 'v is "x"; expected a value that passes the refinement.'],
    [z.object({ qty: z.number().min(1) }), { qty: 0 }, 'v.qty is 0; Too small: expected number to be >=1.'],
  ])("names the path, the value and the rule of zod's rejection %#", (schema, input, reason) => {
    expect(check(schema, input)).toEqual({ reason });
  });

  it('does not find a column on the prototype', () => {
    const schema = row({ constructor: field.text({ optional: true }), ['__proto__']: field.text() });
    const { value } = checkSchema(schema, JSON.parse('{"__proto__":"x"}'));
    expect(JSON.stringify(value)).toBe('{"constructor":null,"__proto__":"x"}');
  });

  it('keeps a reason short and printable', () => {
    const { reason } = check(field.integer(), `\x1b[2J\u202e${'x'.repeat(5000)}`);
    expect(reason).toMatch(/^v is "\\u001b\[2J\\u202ex{75}…"; expected a whole number\.$/);
  });
});
