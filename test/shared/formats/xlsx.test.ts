import { describe, expect, it } from 'vitest';
import { field, row } from '../../../shared/formats/index.ts';
import { read } from './read-file.ts';
import { STYLE, workbookOf } from './workbook.ts';

const valueOf = async (cell, options) =>
  (
    await read(
      workbookOf(
        {
          S: [
            ['id', 'v'],
            [1, cell],
          ],
        },
        options,
      ),
    )
  ).records[0].v;

describe('workbooks', () => {
  it.each([
    ['a number', 2.55, '2.55'],
    ['a price whose format has letters', { value: 3, style: STYLE.price }, '3'],
    ['a date', { value: 46095, style: STYLE.date }, '2026-03-14'],
    ['a date and time', { value: 46095.395833333336, style: STYLE.customDate }, '2026-03-14 09:30:00'],
    ['a time', { value: 0.75, style: STYLE.time }, '18:00:00'],
    ['leading zeros that the format shows', { value: 812, style: STYLE.zipCode }, '00812'],
    ['a long integer', { value: '12345678901234567891' }, '12345678901234567891'],
    ['a boolean', { type: 'b', value: 1 }, 'TRUE'],
    ['a boolean as .NET writes it', { type: 'b', value: 'False' }, 'FALSE'],
    ['a number of only white space', { value: ' ' }, ''],
    ['a date in ISO text', { type: 'd', value: '2026-03-14T09:30:00' }, '2026-03-14T09:30:00'],
    ['a date in ISO text with noise', { type: 'd', value: '2026-03-14T23:59:59.99999979' }, '2026-03-15T00:00:00'],
    ['a time in ISO text with noise', { type: 'd', value: '09:29:59.9999997904' }, '09:30:00'],
    ['text that is given twice', { type: 'inlineStr', xml: '<v>Ada</v><is><t>Ada</t></is>' }, 'Ada'],
    ["a formula's result", { xml: '<f>1+1</f><v>2</v>' }, '2'],
    ['escaped text', 'a & <b>_x000D_', 'a & <b>\r'],
    ['rich text', { type: 'inlineStr', xml: '<is><r><t>東</t></r><r><t>京</t></r><rPh><t>と</t></rPh></is>' }, '東京'],
    ['an absent cell', null, ''],
  ])('reads %s', async (_name, cell, expected) => {
    expect(await valueOf(cell)).toBe(expected);
  });

  it('counts days from 1904 when the workbook does', async () => {
    expect(await valueOf({ value: 44633, style: STYLE.date }, { date1904: true })).toBe('2026-03-14');
  });

  it('reads an archive that is not compressed', async () => {
    expect(await valueOf('plain', { level: 0 })).toBe('plain');
  });

  it("never doubts a number cell's decimal mark", async () => {
    const schema = row({ rate: field.decimal(), code: field.text() });
    const { records } = await read(
      workbookOf({
        S: [
          ['rate', 'code'],
          [1.234, 7],
        ],
      }),
      { schema, decimalMark: ',' },
    );
    expect(records).toEqual([{ rate: 1.234, code: '7' }]);
  });

  it('finds a table under a title and beside an empty column, and reports row numbers', async () => {
    const rows = [[null, 'Sales'], [], [null, 'id', 'qty'], [null, 1, 5], [], [null, 2, 'many']];
    const result = await read(workbookOf({ S: rows }), { schema: row({ id: field.integer(), qty: field.integer() }) });
    expect(result).toMatchObject({ records: [{ id: 1, qty: 5 }], lines: [4], rejected: [{ line: 6 }] });
  });

  it('rejects a row whose formula has no result', async () => {
    const { rejected } = await read(
      workbookOf({
        S: [
          ['a', 'b'],
          [1, { xml: '<f>A2</f><v/>' }],
        ],
      }),
    );
    expect(rejected[0].reason).toContain('Column 2 has a formula with no saved result');
  });

  it('reads the first visible sheet and names the others, or the sheet it is told', async () => {
    const book = workbookOf({ Old: [['a'], [0]], Jan: [['a'], [1]], Feb: [['a'], [2]] }, { hidden: ['Old'] });
    expect(await read(book)).toMatchObject({ records: [{ a: '1' }], warnings: [expect.stringContaining('not "Feb"')] });
    expect(await read(book, { sheet: 'feb' })).toMatchObject({ records: [{ a: '2' }], warnings: [] });
    await expect(read(book, { sheet: 'Mar' })).rejects.toThrow('no sheet "Mar". It has "Old", "Jan", "Feb".');
  });

  it('does not name the other sheets when they are empty', async () => {
    expect((await read(workbookOf({ Sheet1: [['a'], [1]], Sheet2: [], Sheet3: [[]] }))).warnings).toEqual([]);
  });

  it('gives the same rows when it resumes after every segment', async () => {
    const rows = Array.from({ length: 1200 }, (_, id) => (id % 7 === 3 ? [] : [id, `é${id}`]));
    const book = workbookOf({ S: [['id', 'name'], ...rows] });
    const [whole, resumed] = [
      await read(book),
      await read(book, { limits: { records: 300, bytes: 5000 }, perCall: 1 }),
    ];
    expect(whole.records).toHaveLength(rows.filter((cells) => cells.length > 0).length);
    expect(resumed).toEqual(whole);
  });

  it('refuses a damaged workbook, and names other archives', async () => {
    const sheets = { S: [['a'], [1]] };
    const sheet = 'xl/worksheets/sheet0.xml';
    const cutShort = (parts) => ({ ...parts, [sheet]: parts[sheet].slice(0, -30) });
    await expect(read(workbookOf(sheets).subarray(0, 300))).rejects.toThrow('damaged or cut short');
    await expect(read(workbookOf(sheets, { edit: cutShort }))).rejects.toThrow('its sheet never ends');
    await expect(read(workbookOf(sheets, { edit: () => ({ 'word/document.xml': '' }) }))).rejects.toThrow(
      'Word document',
    );
  });

  it('refuses a row that one shared text blows up past the record limit', async () => {
    const book = workbookOf({ S: [['a'], Array(20).fill('x'.repeat(500_000))] });
    await expect(read(book)).rejects.toThrow('line 2 is larger than the limit of 8 MiB');
  });
});
