import { describe, expect, it } from 'vitest';
import { field, row } from '../../../shared/formats/index.ts';
import { range } from '../../support/results.ts';
import { read } from './read-file.ts';
import { STYLE, withFormats, workbookOf } from './workbook.ts';

const SHEET = 'xl/worksheets/sheet0.xml';

const column = (cells, options) => workbookOf({ S: [['id', 'v'], ...cells.map((cell) => ['x', cell])] }, options);
const valuesOf = async (book, v) => (await read(book, { schema: v && row({ v }) })).records.map((record) => record.v);
const before = (end, xml) => ({ edit: (parts) => ({ ...parts, [SHEET]: parts[SHEET].replace(end, xml + end) }) });

describe('the format of a cell', () => {
  it.each([
    ['00000\\-0000', 21_341_234, '021341234'],
    ['000-00-0000', 12_345_678, '012345678'],
    ['0#" "##" "##" "##" "##', 612_345_678, '0612345678'],
    ['[<=99999]00000;00000\\-0000', 2134, '02134'],
    ['[<=99999]00000;00000\\-0000', 21_341_234, '021341234'],
    ['00.00', 5, '5'],
    ['#,##0', 5, '5'],
    ['h:mm', 46095.395833333336, '2026-03-14 09:30:00'],
    ['h:mm', 0.3958333, '09:30:00'],
    ['[h]:mm', 10_000.5, '240012:00:00'],
    ['mm:ss.000', 83.456 / 86_400, '00:01:23.456'],
    ['[h]:mm', -0.25, '-06:00:00'],
    ['yyyy-mm-dd', -1000, '1897-04-04'],
    ['yyyy-mm-dd', 0, '0'],
    ['yyyy-mm-dd hh:mm', 0.75, '18:00:00'],
    ['yyyy-mm-dd hh:mm:ss.000;0', 46_095, '2026-03-14'],
    ['#,##0.00 USD', 1250.5, '1250.5'],
    ['0.0 hrs', 7.5, '7.5'],
    ['0%', 0.15, '0.15'],
  ])('%s reads %d as %s', async (code, value, expected) => {
    expect(await valuesOf(column([{ value, style: 1 }], withFormats(code)))).toEqual([expected]);
  });

  const amounts = [1, 1, 2].map((style) => ({ value: 5, style }));

  it('warns of two currencies in a column that is read', async () => {
    const book = column(amounts, withFormats('#,##0.00\\ [$€-407]', '"CHF"\\ #,##0.00'));
    expect((await read(book)).warnings).toEqual([expect.stringContaining('"€" on line 2 and in "CHF" on line 4')]);
    expect((await read(book, { schema: row({ id: field.text() }) })).warnings).toEqual([]);
  });

  it.each([
    ['[$$-409]#,##0.00', '_("$"* #,##0.00_)'],
    ['[$€-407]#,##0.00', '[$-407]#,##0.00'],
  ])('takes %s and %s for one currency', async (...codes) => {
    expect((await read(column(amounts, withFormats(...codes)))).warnings).toEqual([]);
  });
});

describe('dates in a sheet', () => {
  const [fourthOfMarch, fourteenth] = [46_085, 46_095].map((value) => ({ value, style: STYLE.date }));

  it('warn when a spreadsheet has converted only those that it could swap', async () => {
    const { warnings } = await read(column([fourthOfMarch, '13/04/2026']));
    expect(warnings).toEqual([expect.stringMatching(/"2026-03-04" on line 2.*"13\/04\/2026" on line 3.*swapped/)]);
  });

  it('do not warn when they are merely of both kinds', async () => {
    expect((await read(column([fourthOfMarch, fourteenth, '13/04/2026']))).warnings).toEqual([]);
    expect((await read(column([fourthOfMarch, '05/04/2026', '13/04/2026']))).warnings).toEqual([]);
  });

  it('count from 1904 when the workbook does, with no format too', async () => {
    expect(await valuesOf(column([44_633], { date1904: true }), field.date())).toEqual(['2026-03-14']);
  });
});

describe('the result of a formula', () => {
  it('loses its binary noise, and no digit that counts', async () => {
    const book = column([0.1 + 0.2, -1.1 * 100, 1_700_000_000.123456]);
    expect(await valuesOf(book)).toEqual(['0.3', '-110', '1700000000.123456']);
    expect(await valuesOf(column([1.1 * 100]), field.integer())).toEqual([110]);
  });

  it('is money when it is the difference of two prices, and not when it has a fraction of a cent', async () => {
    const pairs = range(500).map((at) => [123_456 + at * 7919, 120_000 + at * 7907]);
    const book = column([...pairs.map(([a, b]) => a / 100 - b / 100), 0.00001]);
    expect(await valuesOf(book, field.money())).toEqual(pairs.map(([a, b]) => a - b));
  });
});

describe('what a sheet shows otherwise than it holds', () => {
  it('reads hidden rows, with a warning', async () => {
    const edit = (parts) => ({ ...parts, [SHEET]: parts[SHEET].replace('<row r="3"', '<row r="3" hidden="1"') });
    expect(await read(column([1, 2, 3], { edit }))).toMatchObject({
      lines: [2, 3, 4],
      warnings: [expect.stringMatching(/hidden or filtered rows.*on line 3\./)],
    });
  });

  it('warns of cells that are merged across rows of a column that is read', async () => {
    const merging = (ref) => before('</worksheet>', `<mergeCells><mergeCell ref="${ref}"/></mergeCells>`);
    const book = column(['North', null, 'South'], merging('B2:B3'));
    expect((await read(book)).warnings).toEqual([
      expect.stringContaining('line 3 is read as blank, and not as line 2'),
    ]);
    expect((await read(book, { schema: row({ id: field.text() }) })).warnings).toEqual([]);
    expect((await read(column(['North', null], merging('A3:B3')))).warnings).toEqual([]);
  });

  it.each(['4111111111111110', '8.9441000300123402E+18', '1.234567890123457e+16'])(
    'warns that %s has lost its last digits, unless it is a measure',
    async (value) => {
      const book = column([{ value }]);
      expect((await read(book)).warnings).toEqual([expect.stringContaining('last digits are probably lost')]);
      expect((await read(book, { schema: row({ v: field.decimal() }) })).warnings).toEqual([]);
    },
  );

  it('does not doubt long numbers that are text, round, or beside ones with every digit', async () => {
    for (const cells of [['4111111111111110'], [2.5e15], [1_700_000_000_123_450, 1_700_000_000_123_451]]) {
      expect((await read(column(cells))).warnings).toEqual([]);
    }
  });
});

describe('what stands around a table', () => {
  it('may be form controls, whose anchors are rows too', async () => {
    const controls = '<control><from><xdr:row>1</xdr:row></from></control>'.repeat(2000);
    expect(await valuesOf(column([1, 2], before('</worksheet>', controls)))).toEqual(['1', '2']);
  });

  it('may be formatted empty rows, which hide no total', async () => {
    const empty = range(1000).map((at) => `<row r="${at + 3}" ht="15.75" customHeight="1"/>`);
    const book = workbookOf(
      {
        S: [
          ['item', 'v'],
          ['a', 3],
          ['Total', 3],
        ],
      },
      before('</sheetData>', empty.join('')),
    );
    expect((await read(book)).warnings).toEqual([expect.stringContaining('starts with "Total", on line 3')]);
  });

  it('costs no row when the schema ignores other columns', async () => {
    const rows = range(400).map((id) => [id]);
    rows[350].push(null, 'check this');
    rows[351].push({ xml: '<f>A2</f><v/>' });
    const book = workbookOf({ S: [['id', 'sum'], ...rows] });

    expect((await read(book, { schema: row({ id: field.integer() }) })).records).toHaveLength(400);
    expect((await read(book)).rejected).toMatchObject([{ line: 352 }, { line: 353 }]);
  });
});

describe('a number that is no text', () => {
  const schema = row({
    reading: field.decimal({ optional: true, blanks: ['-999'], clean: (text) => text.replaceAll('.', '') }),
    code: field.text({ clean: (text) => text.padStart(3, '0') }),
  });

  it.each([
    [
      'a workbook',
      workbookOf({
        S: [
          ['reading', 'code'],
          [-999, 7],
          [1.5, 8],
        ],
      }),
    ],
    ['JSON', '{"reading":-999,"code":7}\n{"reading":1.5,"code":8}\n'],
  ])('in %s can be a blank, and is cleaned only as text', async (_name, content) => {
    expect((await read(content, { schema })).records).toEqual([
      { reading: null, code: '007' },
      { reading: 1.5, code: '008' },
    ]);
  });
});

it('reads the zero of the accounting format in an export, and no other dash', async () => {
  const csv = 'id,v\na," $1,200.00 "\nb, $-   \nc, -   \n';
  expect(await valuesOf(csv, field.money())).toEqual([120_000, 0]);
});

describe('debits and credits in number formats', () => {
  const formats = withFormats('0.00" Dr"', '0.00\\ "Cr"', '#,##0.00" Dr";[Red]#,##0.00" Cr"');
  const bookOf = (...cells) =>
    workbookOf({ S: [['v'], ...cells.map(([value, style]) => [{ value, style }])] }, formats);
  const amounts = async (book, options) => {
    const { records, warnings } = await read(book, { schema: row({ v: field.money(options) }) });
    return [records.map(({ v }) => v), warnings];
  };

  it('give the sign that the field says', async () => {
    const book = bookOf([120, 1], [50, 2], [7, 3], [-8, 3]);
    expect(await amounts(book, { negative: 'DR' })).toEqual([[-12000, 5000, -700, 800], []]);
    expect(await amounts(book, { negative: 'CR' })).toEqual([[12000, -5000, 700, -800], []]);
  });

  it('get a warning without the option, unless the numbers have the signs', async () => {
    expect((await amounts(bookOf([120, 1], [50, 2])))[1]).toEqual([expect.stringContaining('negative option')]);
    expect(await amounts(bookOf([7, 3], [-8, 3]))).toEqual([[700, -800], []]);
  });
});
