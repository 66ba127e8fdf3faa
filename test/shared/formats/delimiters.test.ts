import { describe, expect, it } from 'vitest';
import { field, row } from '../../../shared/formats/index.ts';
import { readEveryWay, valuesOf } from './every-way.ts';
import { read } from './read-file.ts';

const schema = row({ no: field.text(), who: field.text(), town: field.text({ optional: true }) });
const ROWS = [
  ['1', 'Diaz, Eva', 'Ely'],
  ['2', 'Hay | Sons', 'Rye'],
  ['3', 'Bo', 'Ayr'],
];
const tableWith = (delimiter) => [['no', 'who', 'town'], ...ROWS].map((cells) => `${cells.join(delimiter)}\n`).join('');

describe('unusual delimiters', () => {
  it.each(['|~|', '||', '^', '~', '~|~', '^|^', '::', '\x01', '\x1f'])('finds and takes %j', async (delimiter) => {
    for (const settings of [{}, { schema }, { delimiter }, { name: 'export.dat' }]) {
      const result = await readEveryWay(tableWith(delimiter), settings);
      expect([valuesOf(result), result.rejected, result.warnings]).toEqual([ROWS, [], []]);
    }
  });

  it.each([':', '#', '*', '<>', '%%'])('finds %j between the names of a schema', async (delimiter) => {
    expect(valuesOf(await read(tableWith(delimiter), { schema }))).toEqual(ROWS);
  });

  it('warns of one column that could be a table under a title, and the option settles it', async () => {
    const text = 'Members\nwho|town\nAl|Ely\nBo|Rye\n';
    expect((await read(text)).warnings).toEqual([expect.stringMatching(/line 2.*delimiter option/)]);
    expect((await read(text, { delimiter: '|' })).records[0]).toEqual({ who: 'Al', town: 'Ely' });
    expect(await read(text, { delimiter: ',' })).toMatchObject({ lines: [2, 3, 4], warnings: [] });
  });

  it('finds one between quoted fields', async () => {
    expect((await read('"no"|~|"who"\n"1"|~|"a|~|b"\n')).records).toEqual([{ no: '1', who: 'a|~|b' }]);
  });

  it('reads quoted and empty fields, under a title', async () => {
    const { records } = await read('Members\n\nno||who||town\n1||"a||b"||\n2||||Ely\n');
    expect(valuesOf({ records })).toEqual([
      ['1', 'a||b', ''],
      ['2', '', 'Ely'],
    ]);
  });

  it.each([
    ['a||b|c\n1||2|3\n', ['1', '', '2', '3']],
    ['a|b|c\n1||3\n4||6\n', ['1', '', '3']],
    ['a||b\n1||2\n3|x|4\n', ['1', '', '2']],
    ['std::list\nstd::map\n', ['std::map']],
    ['no,x^2\n1,a^b\n2,c^d\n', ['1', 'a^b']],
    ['name\nDiaz^Eva^M\nHay^Al^J\nBo^Li^K\n', ['Diaz^Eva^M']],
    ['tags\nred|big|new\nblue|old|wet\nx|y|z\n', ['red|big|new']],
    ['at:time\n09:30\n10:45\n', ['09:30']],
  ])('sees none in %j', async (text, first) => {
    expect(valuesOf(await read(text))[0]).toEqual(first);
  });
});

describe('lists inside a column', () => {
  it.each([
    [',', ';'],
    [',', '|'],
    ['\t', ','],
    [';', ','],
    ['|', ';'],
  ])('stay whole with %j between fields and %j inside', async (outer, inner) => {
    const list = ['a@example.com', 'b@example.com', 'c@example.com', 'd@example.com'].join(inner);
    const records = Array.from({ length: 12 }, (_, index) => ({ who: `N${index}`, mails: list }));
    const text = `who${outer}mails\n${records.map(({ who }) => `${who}${outer}${list}\n`).join('')}`;
    expect(await readEveryWay(text)).toMatchObject({ records, warnings: [] });
  });

  it('are not seen under a title that has a comma', async () => {
    expect((await read('Sales, March\nno;who;sum\n1;Al;2,5\n2;Bo;3,5\n')).records[0]).toEqual({
      no: '1',
      who: 'Al',
      sum: '2,5',
    });
  });
});

describe('the hint for a missing column', () => {
  const refusal = (name, header) => read(`${header}\n`, { schema: row({ [name]: field.text() }) });

  it.each([
    ['UnitPrice', 'Unit Prize'],
    ['UnitPrice', 'Price'],
    ['Quantity', 'Qty'],
    ['name', 'nmae'],
    ['id', 'Order ID'],
  ])('offers for %s the column %s', async (name, near) => {
    await expect(refusal(name, `InvoiceNo,${near}`)).rejects.toThrow(`(the nearest is "${near}")`);
  });

  it.each(['UnitPrice', 'name', 'id'])('offers nothing for %s when nothing is near', async (name) => {
    await expect(refusal(name, 'InvoiceNo,date,ip')).rejects.toThrow(`no column "${name}". Its header`);
  });
});

describe('a header that no delimiter splits', () => {
  it.each(['¦', '§'])('is refused with a word on the %s between its names', async (mark) => {
    const schema = row({ id: field.text(), amount: field.money() });
    await expect(read(`id${mark}amount\na${mark}5\n`, { schema })).rejects.toThrow(`If "${mark}" separates the fields`);
  });
});
