import fc from 'fast-check';
import { describe, expect, it } from 'vitest';
import { field } from '../../../shared/formats/index.ts';
import { clean, column, jsonColumn, many } from './read-column.ts';

const inFull = (units, places) => {
  const digits = String(units < 0 ? -units : units).padStart(places + 1, '0');
  return (units < 0 ? '-' : '') + (places === 0 ? digits : `${digits.slice(0, -places)}.${digits.slice(-places)}`);
};
const units = fc.oneof(fc.integer({ min: -20_000, max: 20_000 }), fc.maxSafeInteger());
const doubles = fc.oneof(
  fc.double({ noNaN: true, noDefaultInfinity: true }),
  units.map((whole) => whole / 1000),
  fc.constantFrom(1e21, 1e-7, 1.234e21, 1.234e-7, 1e20, 2 ** 53),
);
const instants = fc.date({ min: new Date('0001-01-01'), max: new Date('9999-12-31'), noInvalidDate: true });

describe('values as a program writes them', () => {
  it.each([
    ...[0, 2, 3, 8].map((decimals) => [field.money({ decimals }), units, (value) => inFull(value, decimals)]),
    [field.exactDecimal({ decimals: 3 }), fc.oneof(units, fc.bigInt()).map((value) => inFull(value, 3)), String],
    [field.integer(), units, String],
    [field.bigint(), fc.bigInt(), String],
    [field.date(), instants.map((date) => date.toISOString().slice(0, 10)), String],
    [field.dateTime(), instants.map((date) => date.toISOString()), String],
  ])('are read back with no warning %#', async (type, value, written) => {
    const property = fc.asyncProperty(fc.array(value, { minLength: 1, maxLength: 4 }), async (values) => {
      expect(await column(type, values.map(written))).toEqual(clean(...values));
    });
    await fc.assert(property, { seed: 1, numRuns: 100 });
  });

  it('are read back as decimals, with no warning but for the mark', async () => {
    const value = doubles.map((number) => number + 0);
    const property = fc.asyncProperty(fc.array(value, { minLength: 1, maxLength: 3 }), async (values) => {
      const { warnings, ...read } = await column(field.decimal(), values.map(String));
      expect(read).toEqual({ values, reasons: [] });
      expect(warnings.filter((warning) => !warning.includes('decimalMark'))).toEqual([]);
      expect(await jsonColumn(field.decimal(), values.map(String))).toEqual(clean(...values));
    });
    await fc.assert(property, { seed: 1, numRuns: 200 });
  });

  it.each([
    [field.decimal(), '5', 1.234, 1],
    [field.exactDecimal(), '5', '1.234', 1],
    [field.money({ decimals: 3, optional: true }), '', 1234, 0],
  ])('are read back when the first with a point stands beyond the survey %#', async (type, usual, last, warned) => {
    const { values, reasons, warnings } = await column(type, [...many(usual), '1.234']);
    expect([values.at(-1), reasons, warnings.length]).toEqual([last, [], warned]);
  });
});
