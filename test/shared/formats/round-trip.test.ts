import fc from 'fast-check';
import { field, pipeline, row } from 'millrace';
import { runPipeline } from 'millrace/testing';
import { describe, expect, it } from 'vitest';
import { z } from 'zod';
import { csvHeader } from '../../../shared/formats/table/write-csv.ts';
import { textOf } from '../../../shared/stages/output.ts';
import { read } from './read-file.ts';

const define = (format, options) => pipeline('written', (p) => p.read().write('out', format, options));

/** The file that a run would make of these records. */
function written(records, schema, format) {
  const [output] = define(format, { schema, ...(format === 'csv' && { formulaGuard: false }) }).outputs;
  const header = output.columns ? `${csvHeader(output.columns, false)}\n` : '';
  return header + records.map((record) => textOf(output, record)).join('');
}

const AWKWARD = [
  '"',
  "'",
  ',',
  ';',
  '\t',
  '|',
  '\n',
  '\r\n',
  '\\',
  '=',
  '="007"',
  '+',
  ' ',
  '0',
  '1.5',
  'a',
  'é',
  '😀',
  '{',
  ...'b7^~-}<>\r\x1a\u00a0'.split(''),
  '12',
  '||',
  '|~|',
  '\\"',
  ', ',
];
/** Values that look like another kind of file, or like the rows of one. */
const MISLEADING = [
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
  'Clamp\n3,Hose 6',
  'Clamp,7\nHose 6',
  'Clamp,K2\n9,Nut,K3\n10,Hose 6',
  ',peas\n',
  '\n2,',
];
const anyText = fc.oneof(
  fc.string({ unit: 'grapheme', maxLength: 8 }),
  fc.string({ unit: fc.constantFrom(...AWKWARD), maxLength: 8 }),
  fc.constantFrom(...MISLEADING),
);
const texts = anyText.map((text) => text.normalize('NFC')).filter((text) => text.trim() !== '');
const wholes = fc.oneof(fc.integer({ min: -20_000, max: 20_000 }), fc.maxSafeInteger());
const floats = fc.oneof(
  fc.double({ noNaN: true, min: -(2 ** 53) + 1, max: 2 ** 53 - 1 }).map((number) => number || 0),
  fc.integer({ min: -99_999, max: 99_999 }).map((number) => number / 1000),
  fc.constantFrom(1e21, 6.02e23, 1e-7),
);
const instants = fc.date({ min: new Date('0001-01-01'), max: new Date('9999-12-31'), noInvalidDate: true });
const digits = (places) =>
  fc.tuple(fc.bigInt(), places).map(([whole, fraction]) => `${whole}${fraction === '' ? '' : `.${String(fraction)}`}`);

const TYPES = {
  text: [(options) => field.text({ ...options, trim: false }), texts],
  integer: [field.integer, wholes],
  bigint: [field.bigint, fc.bigInt()],
  decimal: [field.decimal, floats],
  exactDecimal: [field.exactDecimal, digits(fc.stringMatching(/^(\d{0,24}[1-9])?$/))],
  'exactDecimal of three places': [
    (options) => field.exactDecimal({ ...options, decimals: 3 }),
    digits(fc.stringMatching(/^\d{3}$/)),
  ],
  money: [field.money, wholes],
  ...Object.fromEntries(
    [0, 3, 8].map((decimals) => [`money of ${decimals} places`, [(o) => field.money({ ...o, decimals }), wholes]]),
  ),
  boolean: [field.boolean, fc.boolean()],
  date: [field.date, instants.map((instant) => instant.toISOString().slice(0, 10))],
  dateTime: [field.dateTime, instants],
};

const column = (types) =>
  fc.tuple(fc.constantFrom(...types), fc.boolean()).map(([type, optional]) => {
    const [fieldOf, values] = TYPES[type];
    return { schema: fieldOf({ optional }), values: optional ? fc.option(values, { freq: 3 }) : values };
  });

const tables = (types, most) =>
  fc.array(column(types), { minLength: 1, maxLength: most }).chain((columns) => {
    const named = (part) => Object.fromEntries(columns.map((each, index) => [`c${index}`, each[part]]));
    const records = fc.array(fc.record(named('values'), { noNullPrototype: true }), { maxLength: 8 });
    return fc.record({ schema: fc.constant(row(named('schema'))), records });
  });

describe.each(['csv', 'jsonl'])('what is written as %s with a schema', (format) => {
  const readsBack = (given, numRuns) =>
    fc.assert(
      fc.asyncProperty(given, async ({ schema, records }) => {
        const text = written(records, schema, format);
        const back = await read(text, { schema, name: `out.${format}` });
        expect([back.records, back.rejected], text).toEqual([records, []]);
      }),
      { seed: 11, numRuns },
    );

  it('names every field', () => {
    expect(Object.keys(TYPES)).toEqual(expect.arrayContaining(Object.keys(field)));
  });

  it.each(Object.keys(TYPES))('reads back the same under %s', (type) => readsBack(tables([type], 2), 60));

  it('reads back the same with columns of any types side by side', () => readsBack(tables(Object.keys(TYPES), 6), 200));

  it("reads back the same under another library's schema", async () => {
    const schema = z.object({ n: z.number(), at: z.date(), on: z.boolean(), note: z.string().optional() });
    const record = { n: 1.25, at: new Date(5), on: false };
    const text = written([{ ...record, secret: 'left out' }], schema, format);
    expect(text).not.toContain('left out');
    expect((await read(text, { schema, name: `out.${format}` })).records).toEqual([record]);
  });
});

describe('a table that is written with no schema', () => {
  const NAMES = ['key', 'note', 'Town name', 'extra'];
  const readBack = async (records) => {
    const columns = Object.keys(records[0]);
    const [output] = define('csv', { columns, formulaGuard: false }).outputs;
    const text = `${csvHeader(columns)}\n${records.map((record) => textOf(output, record)).join('')}`;
    const back = await read(text);
    expect([back.records, back.rejected], text).toEqual([records, []]);
    return back;
  };

  it.each([false, true])('reads back as the same text, with a number for each row: %s', (isNumbered) => {
    const rows = fc.integer({ min: 1, max: NAMES.length }).chain((width) => {
      const cells = Object.fromEntries(NAMES.slice(0, width).map((name) => [name, anyText]));
      return fc.array(fc.record(cells), { minLength: 1, maxLength: 8 });
    });
    const numbered = (records) => records.map((record, at) => ({ ...(isNumbered && { no: `${at + 1}` }), ...record }));
    const property = fc.asyncProperty(rows.map(numbered), async (records) => {
      await readBack(records);
    });
    return fc.assert(property, { seed: 11, numRuns: 1000 });
  });

  it.each([
    [{ no: '8', part: 'Clamp,K2\n9,Nut,K3\n10,Hose 6', shelf: 'L1' }],
    [{ who: ',peas\n', crop: 'oats' }],
    [{ a: '', b: '', c: '' }],
    [{ a: '\u00a0', b: '\u2003' }],
  ])('keeps %j as one record, with no warning', async (record) => {
    expect((await readBack([record, record])).warnings).toEqual([]);
  });
});

describe('an end with a schema', () => {
  it('writes its columns in its order, each as the field tidies it', () => {
    const schema = row({ sku: field.text({ case: 'upper' }), rate: field.decimal({ round: 2 }), due: field.money() });
    expect(written([{ due: 5, other: 1, rate: 1.005, sku: ' a1' }], schema, 'csv')).toBe(
      'sku,rate,due\nA1,1.01,0.05\n',
    );
  });

  it('writes the money of a nested row', () => {
    const schema = row({ fee: row({ net: field.money() }) });
    expect(written([{ fee: { net: 1250 } }], schema, 'jsonl')).toBe('{"fee":{"net":12.50}}\n');
  });

  it.each([
    [field.money(), 12.5, 'record.v is 12.5; expected a whole number of minor units'],
    [field.money(), 2 ** 53, 'below 2^53'],
    [field.money(), '12.50', 'expected a whole number of minor units'],
    [field.money({ min: 0 }), -1, 'v is "-0.01"; expected at least 0'],
    [field.integer(), null, 'v is blank'],
    [field.decimal({ clean: (text) => text.replace('.', '') }), 1.5, 'is 1.5, which the schema would read back as 15'],
    [z.number().transform((number) => number * 100), 5, 'would read back as 500'],
    [z.string().refine(async () => true), 'a', 'cannot be async'],
  ])('fails alone a record that it would not read back: %#', async (v, value, words) => {
    const { failed } = await runPipeline(define('csv', { schema: row({ v }) }), [{ v: value }]);
    expect(failed).toMatchObject([{ line: 1, reason: expect.stringContaining(words) }]);
  });

  it.each([
    ['one', 'two', 'another header'],
    ['Two', 'One', 'another header'],
    ['---', '-', 'a line of dashes'],
  ])('fails alone the row %s,%s, which would be read as %s', async (one, two, words) => {
    const schema = row({ one: field.text(), two: field.text() });
    const records = [
      { one, two },
      { one, two: 'x' },
    ];
    const { failed } = await runPipeline(define('csv', { schema, formulaGuard: false }), records);
    expect(failed).toMatchObject([{ line: 1, reason: expect.stringContaining(words) }]);
  });

  const Row = row({ v: field.text() });
  it.each([
    ['csv', { schema: Row, columns: ['v'] }, 'Leave out columns'],
    ['csv', { schema: z.unknown() }, 'names its columns'],
    ['csv', { schema: row({ inner: Row }) }, 'cannot hold the row "inner"'],
    ['files', { schema: Row }, 'not for files'],
    ['jsonl', { schema: {} }, 'takes a Standard Schema'],
    ['jsonl', { formulaGuard: false }, 'is for CSV alone'],
  ])('is refused as %s with %j', (format, options, words) => {
    expect(() => define(format, options)).toThrow(words);
  });

  it('must hold the keys of its table', () => {
    const build = (p) => p.read().toTable('t', { partitionKey: 'id', schema: Row });
    expect(() => pipeline('t', build)).toThrow('leaves out the key "id"');
  });

  it('is part of the shape, so that no file holds amounts in two units', () => {
    const shapeOf = (options) => define('jsonl', options).shape;
    const schemas = [undefined, row({ v: field.money() }), row({ v: field.money({ decimals: 3 }) })];
    expect(new Set(schemas.map((schema) => shapeOf({ schema }))).size).toBe(3);
  });
});

it.each([
  [['n'], 'n\n4\n""\n9\n'],
  [['n', 'm'], 'n,m\n4,\n"",\n9,\n'],
])('keeps a row whose cells %j are all blank, with no schema at the end', async (columns, right) => {
  const [output] = define('csv', { columns }).outputs;
  const text = `${csvHeader(columns)}\n${[4, null, 9].map((n) => textOf(output, { n })).join('')}`;
  const { records } = await read(text, { schema: row({ n: field.integer({ optional: true }) }) });
  expect([text, records]).toEqual([right, [{ n: 4 }, { n: null }, { n: 9 }]]);
});
