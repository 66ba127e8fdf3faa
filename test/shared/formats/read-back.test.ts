import fc from 'fast-check';
import { describe, expect, it } from 'vitest';
import { csvCells, csvHeader, csvLine } from '../../../shared/formats/writers.ts';
import { read } from './read-file.ts';

const UNITS = [...'ab7é ,,;|^~""\'\\\\\n\n\r\t=-{}<>\x1a'.split(''), '\r\n', '12', '||', '|~|', '\\"', ', '];
const WHOLE = [
  '',
  '{}',
  '[]',
  '\\N',
  "'a'",
  "it's",
  'C:\\my files, old\\',
  '\\\\host\\share',
  '{"a":"x\\"y","b":[1,2]}',
  '12 High St, Flat 2\nLeeds, UK',
  'Hose 6"',
  'a|b|c',
  '<a>x</a>',
  'Note:',
  '# x',
  '2026-03-14',
];
const text = fc.oneof(fc.string({ unit: fc.constantFrom(...UNITS), maxLength: 8 }), fc.constantFrom(...WHOLE));
const NAMES = ['key', 'note', 'Town name', 'extra'];
const tables = fc
  .integer({ min: 1, max: NAMES.length })
  .chain((width) => fc.array(fc.array(text, { minLength: width, maxLength: width }), { minLength: 1, maxLength: 8 }));

/** What a cell holds once it is written, with the apostrophe that keeps a formula from running. */
const guarded = (cell) => (cell.startsWith('"') ? cell.slice(1, -1).replaceAll('""', '"') : cell);

describe('a table that Millrace wrote', () => {
  it.each([
    ['any text', false],
    ['numbered rows of any text', true],
  ])('reads back exactly with %s', async (_name, isNumbered) => {
    const property = fc.asyncProperty(tables, async (table) => {
      const columns = [...(isNumbered ? ['no'] : []), ...NAMES.slice(0, table[0].length)];
      const rows = table
        .map((values, index) => (isNumbered ? [index + 1, ...values] : values))
        .map((values) => csvCells(Object.fromEntries(columns.map((name, index) => [name, values[index]]))));
      const lines = rows.map((cells) => csvLine(cells, columns).replace(/^,+$/, '""$&'));
      const { records, rejected } = await read(`${[csvHeader(columns), ...lines].join('\n')}\n`);
      expect(rejected).toEqual([]);
      expect(records).toEqual(
        rows.map((cells) => Object.fromEntries([...cells].map(([name, cell]) => [name, guarded(cell)]))),
      );
    });
    await fc.assert(property, { seed: 11, numRuns: 1000 });
  });
});
