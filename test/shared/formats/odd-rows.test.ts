import iconv from 'iconv-lite';
import { describe, expect, it } from 'vitest';
import { field, row } from '../../../shared/formats/index.ts';
import { MANY, manyRows, readEveryWay, rejectedLines, valuesOf } from './every-way.ts';
import { read } from './read-file.ts';
import { workbookOf } from './workbook.ts';

const optional = { optional: true };
const Pay = row({ id: field.text(), amount: field.money() });

describe('a separator at the end', () => {
  it.each([
    ['of the header', 'no,who,sum,\n1,Al,5.00\n2,Bo,1,200.00\n3,Cy,7.00\n'],
    ['of the header, twice', 'no;who;sum;;\n1;Al;5\n2;Bo;Jo;6\n3;Cy;7\n'],
    ['of the header, when the spill is the first row', 'no,who,sum,\n\n2,Bo,1,200.00\n3,Cy,7.00\n'],
    ['of every line', 'no,who,sum,\n1,Al,5.00,\n2,Bo,1,200.00,\n3,Cy,7.00,\n'],
    ['of every line but the one that spills', 'no,who,sum,\n1,Al,5.00,\n2,Bo,1,200.00\n3,Cy,7.00,\n'],
    ['of every line, beside a split name', 'no,who,town,\n1,Al,Ely,\n2,Diaz, Eva,Rye\n3,Cy,Ayr,\n'],
    ['of a row whose last value is blank', 'no,sum,note\n1,5.00,x\n2,1,200.00,\n3,7.00,y\n'],
    ['of a row that could be split', 'no,who,note\n1,Al,\n2,Diaz,Eva,\n3,Cy,y\n'],
  ])('%s hides no spilled value', async (_name, text) => {
    expect(rejectedLines(await readEveryWay(text))).toEqual([3]);
  });

  it.each([
    ['no,who\n1,Al\n2,Bo,\n3,Cy\n', ['2', 'Bo']],
    ['no;who\n1;Al\n2;Bo;;\n3;Cy\n', ['2', 'Bo']],
    ['ref,qty\nA,100\nB,250,\nC,300\n', ['B', '250']],
    ['no,qty,note\n1,5,\n2,6,late,\n3,7,x\n', ['2', '6', 'late']],
    ['no,qty,\n1,4,\n2,5,call back\n3,6,\n', ['2', '5', 'call back']],
    ['no,qty,\n1,4,50\n2,5,250\n', ['2', '5', '250']],
  ])('costs no row of %j', async (text, second) => {
    const result = await readEveryWay(text);
    expect([valuesOf(result)[1], result.rejected, result.warnings]).toEqual([second, [], []]);
  });

  it.each([
    ['id;name;amount;\n1;Ada;1;\n2;Lind;Bo;5\n3;Cy;2;\n', [3]],
    ['id;amount;town;\n1;4;Leeds;\n2;5;Bo;Bath\n3;6;Ely;\n', [3]],
    ['id,amount,\nP1,80,\nP2,12,50\nP3,4,\nP4,5,\n', [3]],
    ['id,amount,\nP1,1,080.00\nP2,1,250.00\nP3,4.00\n', [2, 3]],
    ['id,amount,\nP1,1,080.00\nP2,1,250.00\nP3,4.00,\n', [2, 3]],
    ['id,amount,fee\nP1,3.00,1\nP2,12,50,\nP3,4.00,2\n', [3]],
  ])('lets no value of %j pass in two halves', async (text, lines) => {
    const { rejected } = await readEveryWay(text, { schema: Pay });
    expect(rejected).toEqual(lines.map((line) => ({ line, reason: expect.stringContaining('longRows option') })));
  });

  it('is settled either way by the option', async () => {
    const kept = await read('no,who,\n1,Al,\n2,Bo,call back\n3,Cy,,\n', { longRows: 'keep' });
    expect(valuesOf(kept).map(String)).toEqual(['1,Al,', '2,Bo,call back', '3,Cy,']);
    expect(rejectedLines(await read('no,qty,\n1,4,50\n2,5,250\n', { longRows: 'reject' }))).toEqual([2, 3]);
    expect(rejectedLines(await read('no,who\n1,Al\n2,Bo,\n3,Cy\n', { longRows: 'reject' }))).toEqual([3]);
  });

  it('is judged the same far down', async () => {
    const rows = manyRows((id, long) => `${id},${long},5.00`);
    for (const header of ['no,who,sum', 'no,who,sum,']) {
      const result = await read(`${header}\n${rows}1,Al,6.00,\n2,Bo,1,200.00\n`);
      expect([result.records.at(-1).sum, rejectedLines(result)]).toEqual(['6.00', [MANY + 3]]);
    }
  });
});

describe('short rows', () => {
  const schema = row({ no: field.integer(), who: field.text(), tel: field.text(optional), note: field.text(optional) });
  const text = 'no;who;tel;note\n1;Al\n2;Bo;123\n3\n4;Cy\n5;Di;456;x\n';

  it('are filled where the schema allows blanks', async () => {
    const result = await readEveryWay(text, { schema });
    expect(result.records.map(({ tel }) => tel)).toEqual([null, '123', null, '456']);
    expect(result.rejected).toEqual([{ line: 4, reason: expect.stringContaining('ends before "who"') }]);
    expect(result.warnings).toEqual([]);
  });

  it('are settled either way by the option', async () => {
    expect((await read(text)).rejected[0].reason).toContain('shortRows option');
    expect(valuesOf(await read(text, { shortRows: 'fill' }))[2]).toEqual(['3', '', '', '']);
    expect((await read(text, { schema, shortRows: 'reject' })).lines).toEqual([6]);
  });

  it.each(['2,123,late', '2,",",x'])('are rejected where values have moved, as in %s', async (line) => {
    expect(rejectedLines(await read(`no,who,tel,note\n1,Al,456,x\n${line}\n3,Cy,789,y\n`, { schema }))).toEqual([3]);
  });

  it.each([
    'id,qty,amount,tax\nP1,2,80.00,1.00\nP2,12.50,2.00\nP3,1,4.00,1.00\n',
    'id,amount,note\nP1,80.00,a\nCarried forward,100.00\nP3,4.00,c\n',
    'id,amount,note\nP1,80.00,a\n\nid,note,amount,fee\nP2,5,1\n',
  ])('are not filled for a column that is merely ignored, in %j', async (table) => {
    const { records } = await readEveryWay(table, { schema: Pay });
    expect(records.map(({ id }) => id).filter((id) => id !== 'P3')).toEqual(['P1']);
  });

  it('are rejected where the writer has no such habit', async () => {
    const priced = row({ qty: field.decimal(), price: field.money(), off: field.decimal(optional) });
    const lone = await readEveryWay('id,qty,price,off\nA,2,80.00,0\nB,12.50,1\nC,1,4.00,0\n', { schema: priced });
    expect(lone.rejected).toEqual([{ line: 3, reason: expect.stringContaining('shortRows option') }]);
    const late = await read(`no,who,tel,note\n${manyRows((id) => `${id},Al,456,x`)}7,Bo,45\n`, { schema });
    expect(rejectedLines(late)).toEqual([MANY + 2]);
  });

  it('are blamed on ditto marks that quote a separator', async () => {
    const { rejected } = await read('plot,grower,crop,n\n1,Ada,peas,1\n2,",",2\n3,Bo,kale,3\n');
    expect(rejected).toMatchObject([{ line: 3, reason: expect.stringMatching(/quotes option to false\.$/) }]);
  });

  it('are not made of two rows between stray quotes', async () => {
    const result = await readEveryWay('no,who,tel,note\n1,"Al,456,x\n2,Bo 6"\n', { schema, shortRows: 'fill' });
    expect(result.records).toEqual([{ no: 2, who: 'Bo 6"', tel: null, note: null }]);
  });

  it('get a warning where the file may be cut short', async () => {
    const { warnings } = await read('no,who,tel,note\n1,Al,456,x\n2,Bo,12', { schema });
    expect(warnings).toEqual([expect.stringMatching(/line 3.*cut short/)]);
  });
});

describe('rows of blanks', () => {
  it.each([
    ['v\n4\n""\n9\n', [['4'], [''], ['9']]],
    ['v\n""\n\n""', [[''], ['']]],
    [
      'a,b\n"",\n,\n"",""\n""\n1,2\n"",\n',
      [
        ['', ''],
        ['1', '2'],
        ['', ''],
      ],
    ],
    ['a;b;c\n"";;\n', [['', '', '']]],
    ['a,b\n" ",\n , \n', [[' ', '']]],
    [
      'a,b\n"",\nx,y\n1,2\n3,4\n',
      [
        ['', ''],
        ['x', 'y'],
        ['1', '2'],
        ['3', '4'],
      ],
    ],
  ])('are records in %j only where they are written as such', async (text, values) => {
    expect(valuesOf(await readEveryWay(text))).toEqual(values);
  });

  it('are records in a file with no header', async () => {
    const schema = row({ a: field.integer(optional), b: field.text(optional) });
    expect((await read('"",\n', { schema, columns: ['a', 'b'] })).records).toEqual([{ a: null, b: null }]);
  });
});

describe('a later header', () => {
  const FIRST = 'leg,from,to\n1,Ely,Rye\n';
  const legs = ({ records }) => records.map(({ leg, from, to }) => `${leg} ${from} ${to}`);

  it.each([
    '\nleg,to,from\n2,Ayr,Hay\n',
    'to,from,leg\nAyr,Hay,2\n',
    ',,\n"TO","Leg", From \nAyr,2,Hay\n',
    '\ufeff"to","leg","from"\nAyr,2,Hay\n',
    '\x1ato,leg,from\nAyr,2,Hay\n',
    'to,from,leg\nleg,from,to\n2,Hay,Ayr\n',
    'LEG,FROM,TO\n2,Hay,Ayr\n',
  ])('names the columns of %j', async (rest) => {
    const schema = row({ leg: field.integer(), from: field.text(), to: field.text() });
    for (const settings of [{}, { schema }]) {
      expect(legs(await readEveryWay(FIRST + rest, settings))).toEqual(['1 Ely Rye', '2 Hay Ayr']);
    }
  });

  it('holds far down, and over many segments', async () => {
    const [there, back] = [manyRows((id, long) => `${id},${long},Rye`), manyRows((id, long) => `Rye,${id},${long}`)];
    const result = await read(`leg,from,to\n${there}to,leg,from\n${back}`, { perCall: 1 });
    expect(result.records.filter(({ to }) => to === 'Rye')).toHaveLength(2 * MANY);
    expect(result.rejected).toMatchObject([{ line: MANY + 2, reason: expect.stringContaining('another header') }]);
  });

  it.each(['utf-8', 'windows-1251', 'shift_jis'])('is found in %s', async (encoding) => {
    const bytes = iconv.encode('город;цена\nОмск;5\nЦЕНА;город\n6;Тула\n', encoding);
    expect((await read(bytes, { encoding })).records[1]).toEqual({ город: 'Тула', цена: '6' });
  });

  it('does not make a title of a short first table', async () => {
    const { records } = await read('who,qty\nAl,1\n\nqty,who\n2,Bo\n3,Cy\n4,Di\n');
    expect(records.map(({ who }) => who)).toEqual(['Al', 'Bo', 'Cy', 'Di']);
  });

  it('may add or lack columns that the schema can do without', async () => {
    const schema = row({ leg: field.integer(), from: field.text(optional), to: field.text() });
    const text = `${FIRST}leg,via,from,to\n2,Usk,Hay,Ayr\nleg,to\n3,Wem\n`;
    expect(legs(await readEveryWay(text, { schema }))).toEqual(['1 Ely Rye', '2 Hay Ayr', '3 null Wem']);
    expect((await read(text)).rejected.map(({ reason }) => reason)).toMatchObject({
      1: expect.stringContaining('line 3, which has a column that the first header lacks'),
      3: expect.stringContaining('line 5, which has no column "from"'),
    });
  });

  it('may rename a column where it has words in place of numbers', async () => {
    const schema = row({ from: field.text(), to: field.text() });
    const { records } = await readEveryWay('leg,from,to,van\n1,Ely,Rye,A\nleg,to,from,lorry\n2,Ayr,Hay,B\n', {
      schema,
    });
    expect(records.map(({ from }) => from)).toEqual(['Ely', 'Hay']);
  });

  it('is a record under the option, or where the file has no header', async () => {
    const words = 'house,Haus\ntarget,source\ncat,Katze\n';
    expect((await read(`source,target\n${words}`)).rejected[0].reason).toContain('laterHeaders option');
    const results = [
      await readEveryWay(`source,target\n${words}`, { laterHeaders: 'ignore' }),
      await readEveryWay(words, { columns: ['source', 'target'] }),
    ];
    for (const { records } of results) expect(records.map(({ source }) => source)).toEqual(['house', 'target', 'cat']);
    const followed = await read(words, { columns: ['source', 'target'], laterHeaders: 'follow' });
    expect(followed.records.at(-1)).toEqual({ source: 'Katze', target: 'cat' });
  });

  it.each([1, 5000])('names the columns in a workbook, cut every %i rows', async (records) => {
    const error = { type: 'e', value: '#N/A' };
    const first = [['id', 'amount', 'fee'], ['R1', 100, 1], []];
    const book = workbookOf({
      S: [...first, ['id', 'fee', 'amount'], ['R3', 2, 200], ['R4', error, 5], ['R5', 1, error]],
    });
    const result = await read(book, { schema: Pay, limits: { records, bytes: 1 << 20 }, perCall: 1 });
    expect(result.records.map(({ amount }) => amount)).toEqual([10000, 20000, 500]);
    expect(rejectedLines(result)).toEqual([4, 7]);
  });

  it('is found among words in a workbook, unless the option says otherwise', async () => {
    const book = workbookOf({
      S: ['leg from to', 'A Ely Rye', 'leg to from', 'B Ayr Hay'].map((line) => line.split(' ')),
    });
    expect(legs(await read(book))).toEqual(['A Ely Rye', 'B Hay Ayr']);
    expect(legs(await read(book, { laterHeaders: 'ignore' }))).toEqual(['A Ely Rye', 'leg to from', 'B Ayr Hay']);
  });

  it('gets a warning when all its names are new', async () => {
    const { warnings } = await readEveryWay(`${FIRST}2,Hay,Ayr\n3,Usk,Wem\n\nvan,driver,depot\n7,Al,Ely\n`);
    expect(warnings).toEqual([expect.stringMatching(/Another table.*line 6/)]);
  });

  it.each(['x,y\ny,x\nx,z\n', 'name,type,label\ntype,text,label\nid,number,key\n'])(
    'is not seen in %j',
    async (text) => {
      const result = await read(text);
      expect(valuesOf(result).map(String)).toEqual(text.split('\n').slice(1, -1));
    },
  );
});

describe('totals and trailers', () => {
  const ROWS = 'who,qty,sum\nTotal Fitness,1,5\nOil Total,2,6\nAl,3,7\n';

  it.each([
    'TRAILER,3,18',
    'Transactions Total,6,18',
    '"Total amount:",6,18',
    ',Subtotal,18',
    '*** END OF FILE ***,,',
    'Record count: 3,,',
    'Total Leeds,,18',
    '999,TRL,3',
    '2026-01-31,TRAILER,18',
    '3,Total,18',
    '3,18,Total',
    'Trailer,6,18',
    'Gesamtsumme,6,18',
    '合計,6,18',
  ])('warn of the last row %s, by its line', async (last) => {
    for (const delimiter of [',', '\t', '|~|']) {
      const { lines, warnings } = await readEveryWay(`${ROWS}${last}\n\n`.replaceAll(',', delimiter));
      expect([lines.length, warnings]).toEqual([4, [expect.stringContaining('on line 5.')]]);
    }
  });

  it.each([
    'Bo,4,8',
    'Total Fitness,4,8',
    'Trailer hire,4,8',
    'Endive,4,8',
    'T,4,8',
    'end,3,18',
    'Trailer,1,900',
    '17,Total,40',
  ])('are not seen in %s', async (last) => {
    expect((await read(`${ROWS}${last}\n`)).warnings).toEqual([]);
  });

  it('are settled either way by the option', async () => {
    const text = `${ROWS}Total,6,18\n`;
    for (const file of [text, workbookOf({ S: text.split('\n').map((line) => line.split(',')) })]) {
      expect((await read(file)).warnings).toEqual([expect.stringContaining('totalRows option')]);
      expect(await read(file, { totalRows: 'keep' })).toMatchObject({ lines: [2, 3, 4, 5], warnings: [] });
      expect(await read(file, { totalRows: 'reject' })).toMatchObject({ rejected: [{ line: 5 }], warnings: [] });
    }
  });

  it('are found far down, and in a workbook', async () => {
    const { warnings } = await read(`kind,who\n${manyRows((_id, long) => `D,${long}`)}T,${MANY}\n\x1a`);
    expect(warnings).toEqual([expect.stringContaining(`"T", on line ${MANY + 2}`)]);
    const book = workbookOf({
      S: [
        ['who', 'sum'],
        ['Oil Total', 1],
        ['Al', 2],
        ['Transactions Total', 3],
      ],
    });
    expect((await read(book)).warnings).toEqual([expect.stringContaining('"Transactions Total"')]);
  });
});

describe('a row of units', () => {
  it.each(['site,depth\n,m\nA,2.5\nB,4\n', 'day;heat;wind\ndate;°C;m/s\n2026-01-01;3;4\n', 'a\tb\n[s]\t[kN]\n1\t2\n'])(
    'gets a warning in %j',
    async (text) => {
      expect((await readEveryWay(text)).warnings).toEqual([
        expect.stringContaining('Line 2 looks like a row of units'),
      ]);
    },
  );

  it.each(['site,depth\nA,n/a\nB,4\n', 'site,depth\nA,\nB,4\n', 'unit,qty\nkg,5\nm,4\n', 'a,b\nA,open\nB,4\n'])(
    'is not seen in %j',
    async (text) => {
      expect((await read(text)).warnings).toEqual([]);
    },
  );
});

describe('a line of dashes under the header', () => {
  it.each(['no,who\n--,----\n1,Al\n-,--\n', '|no|who|\n|---|:---|\n|1|Al|\n|-|--|\n'])(
    'is no record of %j',
    async (text) => {
      expect(await readEveryWay(text)).toMatchObject({ lines: [3, 4], rejected: [{ line: 2 }] });
    },
  );
});

describe('the end-of-file mark of DOS', () => {
  it.each([
    ['file.csv', 'a\nx\n\x1a', { a: 'x' }],
    ['file.csv', 'a,b\nx,y\x1a', { a: 'x', b: 'y' }],
    ['file.csv', 'a,b\nx,"y"\x1a\x1a\0\0', { a: 'x', b: 'y' }],
    ['file.csv', 'a,b\nx,y\n\x1a\n', { a: 'x', b: 'y' }],
    ['file.csv', 'a,b\nx,y\x1a\n', { a: 'x', b: 'y' }],
    ['file.json', '[{"a":1}]\n\x1a', { a: 1 }],
    ['file.json', '{"a":1}\x1a', { a: 1 }],
    ['file.jsonl', '{"a":1}\x1a', { a: 1 }],
    ['file.log', 'started\n\x1a', { text: 'started' }],
  ])('is dropped from %s as %j', async (name, text, record) => {
    expect(await readEveryWay(text, { name })).toMatchObject({ records: [record], rejected: [], warnings: [] });
  });

  it('is dropped as one byte after UTF-16, and from a large file', async () => {
    const bytes = Buffer.concat([Buffer.from('\ufeffa\r\nx\r\n', 'utf16le'), Buffer.from('\x1a')]);
    expect(await read(bytes)).toMatchObject({ records: [{ a: 'x' }], rejected: [] });
    expect((await read(`a\n${manyRows((_id, long) => long)}y\x1a`)).records.at(-1)).toEqual({ a: 'y' });
  });

  it('stays in a value', async () => {
    expect(valuesOf(await read('a\n\x1a\n"x\x1a"\n'))).toEqual([['\x1a'], ['x\x1a']]);
  });
});
