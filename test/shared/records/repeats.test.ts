import fc from 'fast-check';
import { expect, it } from 'vitest';
import { packColumn, unpackColumn } from '../../../shared/records/travel.ts';

const travelled = (values) => unpackColumn(JSON.parse(JSON.stringify(packColumn(values))));

it('gives back a column whose values come in stretches', () => {
  const value = fc.constantFrom('a', '', '1', 1, 0, -0, true, null, undefined, 1n, new Date(0), new Date(1), [1]);
  const stretches = fc.array(fc.tuple(value, fc.integer({ min: 1, max: 6 })), { maxLength: 4 });
  fc.assert(
    fc.property(stretches, (given) => {
      const values = given.flatMap(([cell, times]) => Array.from({ length: times }, () => cell));
      expect(travelled(values)).toStrictEqual(values);
    }),
    { numRuns: 1000 },
  );
});

it('writes a repeated value once', () => {
  expect(JSON.stringify(packColumn(Array(1000).fill('United Kingdom'))).length).toBeLessThan(50);
});

it.for([{ a: 1 }, new Date(0), new Map()])('gives each record a copy of its own of a repeated %o', (shared) => {
  expect(new Set(travelled(Array(10).fill(shared))).size).toBe(10);
});
