import { readFileSync } from 'node:fs';
import { describe, expect, it } from 'vitest';
import { z } from 'zod';
import { createFileReader } from '../../../shared/formats/file-reader.ts';
import { field, row } from '../../../shared/formats/index.ts';
import { UnreadableFile } from '../../../shared/formats/reading.ts';
import { range } from '../../support/results.ts';
import { hasSharedData, sharedData } from '../../support/shared-data.ts';
import { fileOf, read } from './read-file.ts';
import { workbookOf } from './workbook.ts';

const formula = (result) => ({ xml: `<f>A1</f><v>${result}</v>` });
const error = (value) => ({ type: 'e', value });
const linesOf = ({ rejected }) => rejected.map(({ line }) => line);
const sheet = (rows, options) => workbookOf({ S: [['a', 'b'], ...rows] }, options);

function withCalculation(attributes = 'fullCalcOnLoad="1"', others = {}) {
  const ending = `<calcPr ${attributes}/></workbook>`;
  return {
    edit: (parts) => ({
      ...parts,
      ...others,
      'xl/workbook.xml': parts['xl/workbook.xml'].replace('</workbook>', ending),
    }),
  };
}

describe('a formula whose saved result is 0', () => {
  const zeros = [
    ['x', formula(0)],
    ['y', 0],
    ['z', { ...formula(0), type: 'str' }],
  ];

  it.each(['fullCalcOnLoad="1"', 'fullCalcOnLoad="true"', 'calcId="124519" calcMode="manual" calcOnSave="0"'])(
    'is rejected when no formula has another, in a workbook with %s',
    async (attributes) => {
      const result = await read(sheet(zeros, withCalculation(attributes)));
      expect(result).toMatchObject({
        records: [{ a: 'y', b: '0' }],
        rejected: [{ line: 2 }, { line: 4 }],
        warnings: [],
      });
      expect(result.rejected[0].reason).toContain('Column "b" has a formula that was never calculated. Open the');
    },
  );

  it('does no harm in a column that is ignored', async () => {
    const result = await read(sheet(zeros, withCalculation()), { schema: row({ a: field.text() }) });
    expect(result).toMatchObject({ lines: [2, 3, 4], warnings: [] });
  });

  it('is a result when a spreadsheet program saved it', async () => {
    expect(await read(sheet(zeros, withCalculation('calcId="191029"')))).toMatchObject({
      lines: [2, 3, 4],
      warnings: [],
    });
  });

  it('is a result when its column has others, however many plain rows come first', async () => {
    const rows = [['x', formula(0)], ...range(6000).map((id) => [id, 1]), ['y', formula(4)]];
    expect(await read(sheet(rows, withCalculation()))).toMatchObject({ rejected: [], warnings: [] });
  });

  it.each([
    ['another column has results', sheet([[formula(3), formula(0)]], withCalculation())],
    [
      'the workbook was once calculated',
      sheet([[3, formula(0)]], withCalculation(undefined, { 'xl/calcChain.xml': '' })),
    ],
  ])('is read with a warning when %s', async (_name, book) => {
    expect(await read(book)).toMatchObject({
      records: [{ a: '3', b: '0' }],
      warnings: [expect.stringMatching(/^Column "b" has formulas that give only 0.*on line 2/)],
    });
  });

  it('is read with a warning when only the total below it has a result', async () => {
    const book = sheet(
      [0, 0, 12].map((result) => ['x', formula(result)]),
      withCalculation(),
    );
    expect((await read(book)).warnings).toEqual([expect.stringMatching(/give only 0.*on lines 2 and 3/)]);
  });

  it('is rejected in every cell of an array formula', async () => {
    const rows = [
      ['x', { xml: '<f t="array" ref="B2:B3">A2:A3</f><v>0</v>' }],
      ['y', 0],
      ['z', 0],
    ];
    expect(linesOf(await read(sheet(rows, withCalculation())))).toEqual([2, 3]);
  });
});

it('tells a formula that gives empty text from one with no result', async () => {
  const rows = [
    ['x', { type: 'str', xml: '<f>""</f><v></v>' }],
    ['y', { type: 'str', xml: '<f>A3</f>' }],
  ];
  expect(await read(sheet(rows))).toMatchObject({ records: [{ a: 'x', b: '' }], rejected: [{ line: 3 }] });
});

describe('an error cell', () => {
  const book = sheet([
    ['x', error('#N/A')],
    ['y', error('#DIV/0!')],
    ['z', '#N/A'],
  ]);
  const readAs = (b) => read(book, { schema: row({ b }) });

  it.each([
    ['no schema', undefined],
    ['a field', row({ b: field.text() })],
    ['another library', z.object({ b: z.string() })],
  ])('rejects its row with %s, and text that reads the same does not', async (_name, schema) => {
    const result = await read(book, { schema });
    expect(result).toMatchObject({ records: [{ b: '#N/A' }], rejected: [{ line: 2 }, { line: 3 }] });
    expect(result.rejected[1].reason).toContain('Column "b" has the error "#DIV/0!".');
  });

  it('does no harm in a column that is ignored', async () => {
    expect((await read(book, { schema: row({ a: field.text() }) })).lines).toEqual([2, 3, 4]);
  });

  it('is text when the option that the rejection names says so', async () => {
    expect((await read(book)).rejected[0].reason).toContain('set the errorCells option to "text"');
    const { records } = await read(book, { errorCells: 'text' });
    expect(records.map(({ b }) => b)).toEqual(['#N/A', '#DIV/0!', '#N/A']);
  });

  it("is blank when the field's blanks list it", async () => {
    const result = await readAs(field.decimal({ optional: true, blanks: ['#n/a'] }));
    expect(result).toMatchObject({ records: [{ b: null }, { b: null }], lines: [2, 4] });
  });

  it("is what the field's clean puts in its place", async () => {
    const { records } = await readAs(field.integer({ clean: (text) => (text.startsWith('#') ? '0' : text) }));
    expect(records).toEqual([{ b: 0 }, { b: 0 }, { b: 0 }]);
  });

  it('is not hidden by a clean that is there for something else', async () => {
    expect(linesOf(await readAs(field.text({ clean: (text) => text.toLowerCase() })))).toEqual([2, 3]);
    const digits = field.integer({ optional: true, clean: (text) => text.replace(/\D/g, '') });
    expect(linesOf(await readAs(digits))).toEqual([3]);
  });
});

describe('a number with more digits than a double holds', () => {
  const LONG = '98765432109876.54321';
  const book = sheet([['x', { value: LONG }]]);
  const readAs = (b, options) => read(book, { schema: row({ b }), ...options });

  it('keeps them with no schema, and under an exact field whatever the decimal mark of text is', async () => {
    const exact = (decimalMark) => readAs(field.exactDecimal(), { decimalMark });
    for (const result of [await read(book), await exact(), await exact(',')]) {
      expect(result).toMatchObject({ records: [{ b: LONG }], warnings: [] });
    }
  });

  it.each([undefined, (text) => text.replaceAll('.', '')])('is a decimal with a warning %#', async (clean) => {
    expect(await readAs(field.decimal({ clean }))).toMatchObject({
      records: [{ b: Number(LONG) }],
      warnings: [expect.stringMatching(/more digits.* on line 2/)],
    });
  });

  it('is not the seventeen digits in which a spreadsheet stores a double', async () => {
    const stored = (1e7 / 3).toPrecision(17);
    const result = await read(sheet([['x', { value: stored }]]), { schema: row({ b: field.decimal() }) });
    expect(result).toMatchObject({ records: [{ b: 1e7 / 3 }], warnings: [] });
  });
});

describe('damage', () => {
  it.each([0, 6])('to any byte changes no value, at compression level %d', async (level) => {
    const book = sheet(
      [
        ['x', 400],
        ['y', { value: 46_095, style: 1 }],
      ],
      { level },
    );
    const { records } = await read(book);
    for (let at = 4; at < book.length; at += 1) {
      const flipped = Buffer.from(book);
      flipped[at] ^= 1 << (at % 3);
      const result = await read(flipped).catch((refusal) => refusal);
      if (!(result instanceof UnreadableFile)) expect(result.records, `byte ${at}`).toEqual(records);
    }
  });

  it('far down a sheet is found by the survey', async () => {
    const book = sheet(
      range(20_000).map((id) => [id, id === 12_000 ? 777_777 : 1]),
      { level: 0 },
    );
    book.write('2', book.indexOf('777777'));
    await expect(createFileReader(undefined, {}).survey(fileOf(book))).rejects.toThrow('does not match its checksum');
  });
});

it('parses the layout and the segments of an earlier release', () => {
  const shape = { format: 'xlsx', part: 'p', counts1904: false, table: { header: ['a', 'b'], width: 2 } };
  const segment = { bytes: Buffer.from('[[2,["x",0],[]],[3,["y"],[1]]]'), line: 2 };
  expect(createFileReader(undefined, {}).parse(segment, { shape })).toEqual([
    { line: 2, value: { a: 'x', b: '0' } },
    { line: 3, value: ['y', ''], problem: expect.stringContaining('no saved result') },
  ]);
});

describe.skipIf(!hasSharedData)('awkward workbooks', () => {
  const bytesOf = (name) => readFileSync(sharedData(`awkward/${name}`));

  it.each([
    ['formulas-never-calculated.xlsx', row({ item: field.text(), cost: field.money() })],
    ['error-cells.xlsx', row({ sku: field.text(), supplier: field.text() })],
  ])('reads %s', async (name, schema) => {
    const { records, rejectedLines } = JSON.parse(bytesOf('cases.json').toString()).find(({ file }) => file === name);
    const result = await read(bytesOf(name), { schema });
    expect(result).toMatchObject({ records, warnings: [] });
    expect(linesOf(result)).toEqual(rejectedLines);
  });

  it('refuses damaged-byte.xlsx', async () => {
    await expect(read(bytesOf('damaged-byte.xlsx'))).rejects.toThrow(/workbook is damaged.*sent again/);
  });
});
