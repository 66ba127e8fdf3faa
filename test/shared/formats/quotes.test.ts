import { gzipSync } from 'node:zlib';
import { describe, expect, it } from 'vitest';
import { field, row } from '../../../shared/formats/index.ts';
import { unwrapped } from '../../../shared/formats/table/text-guard.ts';
import { MANY, manyRows, readEveryWay, rejectedLines, valuesOf } from './every-way.ts';
import { read } from './read-file.ts';

describe('stray quotes that close each other', () => {
  const STRAY = 'no,part,shelf\n7,Nut,K1\n8,"Clamp,K2\n9,Écrou,K3\n10,Hose 6",L1\n11,Cap,L2\n';

  it.each([',', ';', '\t', '|', '|~|'])('cost only the first row, with %j between fields', async (delimiter) => {
    const result = await readEveryWay(STRAY.replaceAll(',', delimiter));
    expect(result.records.map(({ part }) => part)).toEqual(['Nut', 'Écrou', 'Hose 6"', 'Cap']);
    expect(result.rejected).toEqual([{ line: 3, reason: expect.stringMatching(/quotes option to false.*to true/) }]);
  });

  it.each([
    ['in the first column', 'part,qty\nNut,4\n"Clamp,7\nHose 6",2\n', [3]],
    ['in the last column', 'no,part\n1,Nut\n2,"Clamp\n3,Hose 6"\n', [3]],
    ['among words', 'who,part,town\nAl,Nut,Ely\nBo,"Clamp,Rye\nCy,Hose 6",Ayr\n', [3]],
    ['over an empty line', 'no,part\n1,Nut\n2,"Clamp\n\n3,Cap\n4,Hose 6"\n', [3]],
    ['with no inch mark', 'no,part\n1,Nut\n2,"Clamp\n3,Cap\n4,Hose"\n', [3]],
    ['on a value with a comma', 'no,part,qty\n1,Nut,4\n2,"Clamp, big,7\n3,Hose 6",2\n', [3]],
    ['as ditto marks', 'no,who\n1,Al\n2,"\n3,"\n4,"\n5,Bo\n', [3, 4, 5]],
    ['as ditto marks among words', 'who;crop\nAl;kale\nBo;"\nCy;"\n', [3, 4]],
    ['as ditto marks in the first of two columns', 'who,crop\nAl,kale\n",sweet peas\n",B12\nBo,rye\n', [3, 4]],
    ['as ditto marks before a space or a blank', 'who,crop\nAl,kale\n", peas\nBo,rye\n",\n', [3, 5]],
    ['as ditto marks that are rows apart', 'no,who,crop\n1,Al,kale\n2,",peas\n3,Bo,oats\n4,",rye\n', [3, 5]],
    ['as ditto marks in two columns', 'no\twho\tcrop\tha\n1\tAl\tkale\t5\n2\t"\t"\t6\n3\t"\t"\t7\n', [3, 4]],
  ])('are found %s', async (_name, text, lines) => {
    const result = await readEveryWay(text);
    expect(rejectedLines(result)).toEqual(lines);
    expect(result.records.length + lines.length).toBe(text.split(/\n+/).length - 2);
  });

  it('are found far down', async () => {
    const text = `no,part,shelf\n${manyRows((id, long) => `${id},"${long}, y",K1`)}${STRAY.replace(/.*\n/, '')}`;
    const result = await read(text);
    expect([result.records.length, rejectedLines(result)]).toEqual([MANY + 4, [MANY + 3]]);
  });

  it.each(['Screen 120"', '5"'])('are found around many rows, from a value with a comma to %s', async (last) => {
    const nuts = Array.from({ length: 50 }, (_, at) => `${at + 2},Nut,1\n`).join('');
    const result = await readEveryWay(`id,item,qty\n1,"Box, big,3\n${nuts}52,${last},6\n53,X,7\n`);
    expect([result.records.length, rejectedLines(result)]).toEqual([52, [2]]);
  });

  it('get a warning where keys with letters count on', async () => {
    const { warnings } = await read('id,name,qty\nA1,"Bob Smith,3\nA2,Al Jones",4\nA3,Cy,5\n');
    expect(warnings).toEqual([expect.stringMatching(/line 2.*quotes option/)]);
  });

  const PAID = 'Paid in parts:\n1,200 in May\n2,400 on June 12';
  it.each([
    ['quotes every field', `"id","note"\n"1","${PAID}"\n"2","x"\n`, PAID],
    ['quotes all text', `"id","note"\n1,"${PAID}"\n7,"x"\n`, PAID],
    ['has other values of two lines', `id,note\n${'5,"a\nb"\n'.repeat(2000)}1,"${PAID}"\n`, PAID],
    ['counts on after it', 'nr,note\n1,"Schraube 4\n2,5 mm Bohrer 3"\n2,ok\n', 'Schraube 4\n2,5 mm Bohrer 3'],
    [
      'has keys of another shape',
      'id,note\n1,"51.5\n52.1,0.3\n53.2,0.4\n54.0,1"\n',
      '51.5\n52.1,0.3\n53.2,0.4\n54.0,1',
    ],
  ])('are not seen in a value of a file that %s', async (_name, text, note) => {
    const { records, rejected, warnings } = await read(text);
    expect([records.some((record) => record.note === note), rejected, warnings]).toEqual([true, [], []]);
  });

  it('are still found in a file that quotes well, where more speaks for rows', async () => {
    expect(rejectedLines(await read(`"no"${STRAY.slice(2)}`))).toEqual([3]);
  });

  it('are settled either way by the option', async () => {
    expect((await read(STRAY, { quotes: true })).records[1].part).toBe('Clamp,K2\n9,Écrou,K3\n10,Hose 6');
    expect((await read(STRAY, { quotes: false })).records[1].part).toBe('"Clamp');
  });

  it.each(['Al,"Clamp\nBo,Hose 6"', 'Al,"\nBo,"'])(
    'get a warning where as little speaks for rows as in %j',
    async (rows) => {
      const text = `who,part\n${rows}\n`;
      expect(await read(text)).toMatchObject({
        lines: [2],
        warnings: [expect.stringMatching(/line 2.*quotes option/)],
      });
      expect((await read(text, { quotes: true })).warnings).toEqual([]);
    },
  );

  it.each([
    '12 High St, Flat 2\nLeeds, West Yorkshire, UK\nLS1, England',
    '12 High St,Flat 2\nHeadingley,Leeds,Yorkshire\nUK,LS1',
    'Acme, Ltd\n12, Rue Haute 5',
    'id,name,n\n1,a,5\n2,b,6\n3,c,7',
    '{\n  "a": [1,2,3],\n  "b": 4\n}',
    'a,5\n2,Hose 6" long,7\n3,b',
  ])('are not seen in the value %j', async (value) => {
    for (const key of ['1', 'Ann']) {
      const result = await read(`key,value,last\n${key},"${value.replaceAll('"', '""')}",Leeds\n`);
      expect(result).toMatchObject({ records: [{ key, value, last: 'Leeds' }], rejected: [], warnings: [] });
    }
  });
});

describe('backslashes', () => {
  const ROWS = String.raw`"1","D:\\out\\"
"2","6\" hose"
"3","{\"a\",\"b\"}"
"4","ends in 6\""
"5",\N
`;
  const NOTES = ['D:\\out\\', '6" hose', '{"a","b"}', 'ends in 6"', ''];

  it.each([',', ';', '\t', '||'])('escape quotes and themselves, with %j between fields', async (delimiter) => {
    const result = await readEveryWay(`"no","note"\n${ROWS}`.replace(/^("\w+"),/gm, `$1${delimiter}`));
    expect(result).toMatchObject({ records: NOTES.map((note) => ({ note })), rejected: [], warnings: [] });
  });

  it('escape line breaks and single quotes', async () => {
    expect(valuesOf(await read('a,b\n1,"x\\\ny \\"z\\""\n'))).toEqual([['1', 'x\ny "z"']]);
    expect(valuesOf(await read("'a','b'\n'O\\'Neil, P','x'\n"))).toEqual([["O'Neil, P", 'x']]);
  });

  it('stay where a program escapes only quotes', async () => {
    expect(valuesOf(await read(String.raw`a,b${'\n'}"6\" hose","\\host\share"`))).toEqual([
      ['6" hose', '\\\\host\\share'],
    ]);
  });

  it('are found far down, also in a gzip', async () => {
    const text = `"no","note"\n${manyRows((id, long) => `"${id}","${long}"`)}${ROWS}`;
    for (const content of [text, gzipSync(text)]) {
      expect((await read(content)).records.slice(MANY).map(({ note }) => note)).toEqual(NOTES);
    }
  });

  it('are read in a row that needs them, with a warning, when nothing above hints at them', async () => {
    const { records, warnings } = await read(`no,note\n${manyRows((id, long) => `${id},${long}`)}7,"a \\"b\\", c"\n`);
    expect(records.at(-1)).toEqual({ no: '7', note: 'a "b", c' });
    expect(warnings).toEqual([expect.stringMatching(`line ${MANY + 2}.*escape option`)]);
  });

  it('are plain text in a valid file', async () => {
    const result = await readEveryWay(
      String.raw`"a","b"${'\n'}"C:\in\","\\host\"${'\n'}"{""a"":""\""""}","x\\"${'\n'}`,
    );
    expect(valuesOf(result)).toEqual([
      ['C:\\in\\', '\\\\host\\'],
      ['{"a":"\\""}', 'x\\\\'],
    ]);
  });

  it('are settled either way by the option', async () => {
    expect(valuesOf(await read('a\n"x\\\\y"\n', { escape: 'backslash' }))).toEqual([['x\\y']]);
    expect(valuesOf(await read('a\n"x\\\\y"\n"6\\" hose"\n', { escape: 'none' }))).toEqual([['x\\\\y'], ['6\\" hose']]);
  });
});

describe('single quotes', () => {
  it.each([
    "'no','who'\n'1','Diaz, Eva'\n'2','O''Neil'\n",
    "'no';'who'\n1;'Diaz, Eva'\n2;'O'Neil'\n",
    "'no', 'who'\n1, 'Diaz, Eva'\n2, 'O''Neil'\n",
    "no,who\n1,'Diaz, Eva'\n2,'O''Neil'\n",
  ])('are dropped from %j', async (text) => {
    const records = [
      { no: '1', who: 'Diaz, Eva' },
      { no: '2', who: "O'Neil" },
    ];
    expect(await readEveryWay(text)).toMatchObject({ records, rejected: [], warnings: [] });
    expect((await read(text, { schema: row({ no: field.text(), who: field.text() }) })).records).toEqual(records);
  });

  it.each([
    ["a,b\n'=1,'+2\n'@x,the dogs'\n", ["'=1", "'+2"]],
    ["a,b\n'tis,dogs'\nx,y\n", ["'tis", "dogs'"]],
    ["'=a,b'\n1,2\n", ['1', '2']],
    ["a\n'Hi'\nBye\n", ["'Hi'"]],
  ])('are text in %j', async (text, first) => {
    const result = await read(text);
    expect([valuesOf(result)[0], result.rejected, result.warnings]).toEqual([first, [], []]);
  });

  it('are kept with a warning where nothing tells, until the option does', async () => {
    const text = "no,who\n1,'Eva'\n2,'Pat'\n";
    const warnings = [expect.stringMatching(/line 2.*quotes option/)];
    expect(await read(text)).toMatchObject({ records: [{ who: "'Eva'" }, {}], warnings });
    expect(await read(text, { quotes: true })).toMatchObject({ records: [{ who: "'Eva'" }, {}], warnings: [] });
    expect(await read(text, { quotes: 'single' })).toMatchObject({ records: [{ who: 'Eva' }, {}], warnings: [] });
  });
});

describe('the wrapper that keeps a cell text', () => {
  const text = '="code";qty\n="007";="12"\n"=""008""";3\n';

  it('is dropped for a schema, from names and numbers too', async () => {
    const schema = row({ code: field.text(), qty: field.integer() });
    expect(valuesOf(await readEveryWay(text, { schema }))).toEqual([
      ['007', 12],
      ['008', 3],
    ]);
  });

  it('stays without a schema', async () => {
    expect(valuesOf(await read(text))[0]).toEqual(['="007"', '="12"']);
  });

  it.each([
    ['="5"" nail"', '5" nail'],
    ['=""', ''],
    ['="a"&"b"', '="a"&"b"'],
    ['\'="a"', '\'="a"'],
    ['=A1', '=A1'],
  ])('makes of %s the text %s', (cell, value) => {
    expect(unwrapped(cell)).toBe(value);
  });
});
