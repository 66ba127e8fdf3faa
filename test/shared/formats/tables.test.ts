import { gzipSync } from 'node:zlib';
import { describe, expect, it } from 'vitest';
import { read } from './read-file.ts';
import { workbookOf } from './workbook.ts';

const CLEAN = [
  { id: '1', name: 'Ann', qty: '5' },
  { id: '2', name: 'Bob', qty: '7' },
];

describe('tables', () => {
  it.each([
    ['semicolons', 'id;name;qty\n1;Ann;5\n2;Bob;7\n'],
    ['tabs', 'id\tname\tqty\n1\tAnn\t5\n2\tBob\t7'],
    ['pipes', 'id|name|qty\n1|Ann|5\n2|Bob|7\n'],
    ['mixed line ends', 'id,name,qty\r1,Ann,5\r\n2,Bob,7\n'],
    ['a sep= line', 'sep=^\nid^name^qty\n1^Ann^5\n2^Bob^7\n'],
    ['a byte-order mark before a quote', '\ufeff"id","name","qty"\n"1","Ann","5"\n2,Bob,7\n'],
    ['a space after each separator', 'id, name, qty\n1, "Ann", 5\n2, Bob, 7\n'],
    ['a space before each bare field', 'id, name, qty\n1,"Ann", 5\n2, Bob, 7\n'],
    ['details as wide as the table', 'Report: Sales,By: Jo,Page 1\n\nid,name,qty\n1,Ann,5\n2,Bob,7\n'],
    ['empty rows and bare separators', '\n\nid,name,qty\n1,Ann,5\n  \n,,\n2,Bob,7\n,,,,\n'],
    ['a separator after each row', 'id,name,qty\n1,Ann,5,\n2,Bob,7,\n'],
    ['a title with a comma', 'Sales, March\n\nid;name;qty\n1;Ann;5\n2;Bob;7\n'],
    ['padded export details', 'Exported by,Jo,\nOn,2026-03-14,\nid,name,qty\n1,Ann,5\n2,Bob,7\n'],
    ['comments', '# made by hand\n# twice, even\nid,name,qty\n1,Ann,5\n2,Bob,7\n'],
  ])('reads %s like a clean file', async (_name, text) => {
    expect(await read(text)).toMatchObject({ records: CLEAN, rejected: [] });
  });

  it('says what it left out above the header, even details as wide as the table', async () => {
    const { records, warnings, detected } = await read('Exported by,Jo\nOn,2026-03-14\n\nid,name\n1,Ann\n2,Bob\n');
    expect(records.map(({ name }) => name)).toEqual(['Ann', 'Bob']);
    expect(detected).toEqual({ format: 'csv', delimiter: ',', columns: 2, headerLine: 4, encoding: 'utf-8' });
    expect(warnings).toEqual([expect.stringMatching(/line 4.*"Exported by".*headerLine/)]);
  });

  it.each([
    ['a,b\n1,2,3\n4,5,6\n', [2, 3]],
    ['a,b\nx,y,z\np,q,r\n', [2, 3]],
    ['a,b\n1,2\n3,4,5\n6,7,8\n', [3, 4]],
    ['a,b,c\n1,2\n3,4\n', [2, 3]],
    ['a,b\nx,2\ny,4,\nz,6\n', []],
    ['a,b\n1,2\n3,4,\n5,6\n', [3]],
    ['name\nAnn\nBob,x\nCy\n', [3]],
    ['a,b\n1,2\na,b\n3,4\n', [3]],
    ['a,b\n1,2\n\ufeffa,b\n3,4\n\ufeff"a","b"\n', [3, 5]],
    ['a, b \n1,2\na, b \n', [3]],
    ['a,b,c\n\nx,y,z\np,q,1\nr,s,2\n', []],
    ['Name:,Town:\nAnn,Rome\nBob,Oslo\n', []],
  ])('keeps the first line of %j as the header and rejects the rows that do not fit', async (text, lines) => {
    const { detected, rejected } = await read(text);
    expect(detected.headerLine).toBe(1);
    expect(rejected.map(({ line }) => line)).toEqual(lines);
  });

  it.each([
    ['price\n1,5\n2,25\n', { price: '1,5' }],
    ['name\nSmith, Jo\nDoe, Al\n', { name: 'Smith, Jo' }],
    ['id,tags\n1,a;b;c\n2,d;e;f\n', { id: '1', tags: 'a;b;c' }],
    ['Price, net;Price, gross\n1,5;2,5\n', { 'Price, net': '1,5', 'Price, gross': '2,5' }],
    ['a,,a,a_2,\n1,2,3,4,5\n', { a: '1', '': '2', a_3: '3', a_2: '4', _2: '5' }],
    ['a,b,,\nw,x,y,z\n', { a: 'w', b: 'x', '': 'y', _2: 'z' }],
    ['a,b\n 007 ,1.50\n', { a: ' 007 ', b: '1.50' }],
  ])('keeps every value of %j', async (text, first) => {
    expect((await read(text)).records[0]).toEqual(first);
  });

  it('asks for the delimiter when two fit equally', async () => {
    await expect(read('a,b;c\nx,y;z\n')).rejects.toThrow('Set the delimiter option');
    expect((await read('a,b;c\nx,y;z\n', { delimiter: ';' })).records).toEqual([{ 'a,b': 'x,y', c: 'z' }]);
  });

  it.each([
    ['5" nail', '5" nail'],
    ['"Big" box', '"Big" box'],
    ['"5" nail"', '5" nail'],
    ['"say "hi" now"', 'say "hi" now'],
    ['"A" or "B"', '"A" or "B"'],
    ['"say \\"hi\\""', 'say "hi"'],
  ])('reads the stray quotes of %s', async (cell, value) => {
    expect((await read(`a,b\n${cell},1\nx,2\n`)).records.map(({ a }) => a)).toEqual([value, 'x']);
  });

  it.each([
    ['the end of the file', '3,x,4\n5,y,6'],
    ['the next quoted field', '3,x,4\n5,"y",6\n'],
    ['an inch mark in another column', '3,x,4\n5,y,6"\n'],
  ])('loses only its own row to a quote that runs on to %s', async (_name, rest) => {
    const { lines, rejected } = await read(`a,b,c\n1,"open,2\n${rest}`);
    expect(lines).toEqual([3, 4]);
    expect(rejected).toEqual([{ line: 2, reason: expect.stringContaining('never closes'), record: '1,"open,2' }]);
  });

  it('does not take the milliseconds of a log for a column', async () => {
    const text = '2026-03-14 10:00:00,123 INFO start';
    expect((await read(`${text}\n${text}\n`, { name: 'app.txt' })).records).toEqual([{ text }, { text }]);
  });

  it('counts lines as an editor does', async () => {
    expect((await read('a,b\r\n1,"x\ry\r\nz"\n\n2,w\n')).lines).toEqual([2, 6]);
  });

  it('treats names from the prototype as plain data', async () => {
    const { records } = await read('__proto__,constructor\nx,y\n');
    expect(JSON.stringify(records)).toBe('[{"__proto__":"x","constructor":"y"}]');
  });

  it('takes the header line, the names or the meaning of quotes from options', async () => {
    expect((await read('x,y\na,b\nc,d\n', { headerLine: 2 })).records).toEqual([{ a: 'c', b: 'd' }]);
    expect((await read('1;Ann;5\n2;Bob;7\n', { columns: ['id', 'name', 'qty'] })).records).toEqual(CLEAN);
    expect((await read('a\tb\n"x\t"y"\n', { quotes: false })).records).toEqual([{ a: '"x', b: '"y"' }]);
    await expect(read('a,b\n', { headerLine: 5 })).rejects.toThrow('headerLine is 5');
  });

  it('warns of a header that looks like data, and of a totals row however far down', async () => {
    expect((await read('1,Ann\n2,Bob\n')).warnings).toEqual([expect.stringContaining('set the columns option')]);
    const long = `name,qty\n${`${'x'.repeat(500)},1\n`.repeat(2500)}Total,2500\n`;
    const sheet = workbookOf({ S: [['name', 'qty'], ...Array.from({ length: 600 }, () => ['x', 1]), ['Total', 600]] });
    for (const content of [long, gzipSync(long), gzipSync(Buffer.from(`\ufeff${long}`, 'utf16le')), sheet]) {
      expect((await read(content)).warnings).toEqual([expect.stringContaining('starts with "Total"')]);
    }
  });

  it.each(['', '\ufeff', ' \n\n', ',,\n,,\n'])('reads %j as no rows and a warning', async (text) => {
    expect(await read(text)).toMatchObject({ records: [], rejected: [], warnings: ['The file is empty.'] });
  });
});
