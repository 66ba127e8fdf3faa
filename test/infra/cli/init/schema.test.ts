import { mkdtempSync, readdirSync, readFileSync, writeFileSync } from 'node:fs';
import { basename, join } from 'node:path';
import { gzipSync } from 'node:zlib';
import fc from 'fast-check';
import { describe, expect, it } from 'vitest';
import { literal } from '../../../../infra/cli/init/literal.ts';
import { textOf } from '../../../../shared/stages/output.ts';
import { read as readFile } from '../../../shared/formats/read-file.ts';
import { STYLE, workbookOf } from '../../../shared/formats/workbook.ts';
import { useFolder } from '../../../support/command.ts';
import { hasSharedData, sharedData } from '../../../support/shared-data.ts';
import { answer, command } from '../operate/in-process.ts';

const scratch = useFolder();

/** What init writes for a file, and what the pipeline that it writes makes of that file. */
async function initFrom(name, content, ...args) {
  const folder = mkdtempSync(join(scratch, 'project-'));
  const [file, entry] = [join(folder, name), join(folder, 'pipeline.ts')];
  writeFileSync(join(folder, 'package.json'), '{ "dependencies": { "millrace": "^0.1.0" } }');
  writeFileSync(file, content);
  const { notes } = await answer('init', folder, '--from', file, ...args);
  const { code, stdout, stderr } = await command('preview', entry, file);
  expect({ code, stderr }).toEqual({ code: 0, stderr: expect.stringContaining('rejected 0.') });

  const records = stdout.split('\n').slice(0, -1);
  return { folder, notes, source: readFileSync(entry, 'utf8'), records: records.map((line) => JSON.parse(line)) };
}

const csvOf = (rows) => rows.map((row) => row.map((cell) => `"${cell.replaceAll('"', '""')}"`).join(',')).join('\n');
const columnOf = (values) => csvOf([['key', 'value'], ...values.map((value) => ['k', value])]);

it.each([
  [['1', '-20'], 'integer()', [1, -20]],
  [['1', ''], 'integer({ optional: true })', [1, null]],
  [['1', 'N/A'], "integer({ optional: true, blanks: ['n/a'] })", [1, null]],
  [['5.00', '7.00'], 'decimal()', [5, 7]],
  [['1.500', '2,5'], 'decimal()', [1500, 2.5]],
  [['£1.50', '£2'], 'money()', [150, 200]],
  [['yes', 'No'], 'boolean()', [true, false]],
  [['03/04/2026', '03/14/2026'], 'date()', ['2026-03-04', '2026-03-14']],
  [['2026-03-04', '2026-03-04 09:30'], 'dateTime()', ['2026-03-04T00:00:00.000Z', '2026-03-04T09:30:00.000Z']],
  [['', ''], 'text({ optional: true })', [null, null]],
  [['10', '007'], 'text()'],
  [['+442079460000', '+15550100'], 'text()'],
  [['1', '12345678901234567890'], 'text()'],
  [['1', '9007199254740992'], 'text()'],
  [['1.5', '100000000000000000000'], 'text()'],
  [['12\u200b', '\u200e7'], 'integer()', [12, 7]],
  [['2.5', '1.000000000000000001'], 'exactDecimal()'],
  [['0.10000000000000001', '1234567.8899999999'], 'decimal()', [0.1, 1234567.89]],
  [['£1', '$1'], 'text()'],
  [['14/03/2026', '03/14/2026'], 'text()'],
  [['NA', 'NA'], 'text()'],
])('reads %j with field.%s', async (values, type, read = values) => {
  const { source, records } = await initFrom('data.csv', columnOf(values));

  expect(source).toContain(`value: field.${type},`);
  expect(records.map(({ value }) => value)).toEqual(read);
});

it.each([
  ['03/04/2026', "dateOrder: 'dmy'", '2026-04-03', 'dateOrder=mdy', '2026-03-04'],
  ['1,500', "decimalMark: '.'", 1500, 'decimalMark=,', 1.5],
])('marks its guess at %s, and takes the answer', async (value, guess, guessed, option, told) => {
  const unsure = await initFrom('data.csv', columnOf([value]));
  expect(unsure.notes).toEqual([expect.stringContaining(`"${value}" on line 2`)]);
  expect(unsure.notes[0]).toContain(guess);
  expect(unsure.source).toMatch(new RegExp(`// A guess.*\n +${guess}`));
  expect(unsure.records[0].value).toBe(guessed);

  const sure = await initFrom('data.csv', columnOf([value]), '--read', option);
  expect(sure).toMatchObject({ notes: [], records: [{ value: told }] });
});

it('writes a schema that holds when its guess at the decimal mark is put right', async () => {
  const { folder, source } = await initFrom('data.csv', 'item;kg\na;1.250\n');
  writeFileSync(join(folder, 'mended.ts'), source.replace("decimalMark: ','", "decimalMark: '.'"));

  const { stdout } = await command('preview', join(folder, 'mended.ts'), join(folder, 'data.csv'));
  expect(JSON.parse(stdout)).toEqual({ item: 'a', kg: 1.25 });
});

it.each([
  ['0', ['1.250'], 1.25, true],
  ['0', ['2,5', '1.250'], 1250, false],
  ['2026-01-01', ['03/04/2026'], '2026-04-03', true],
  ['2026-01-01', ['03/14/2026', '03/04/2026'], '2026-03-04', false],
])('reads, after thousands of %s, the late values %j', async (usual, late, last, guessed) => {
  const { source, records } = await initFrom('data.csv', columnOf([...Array(5100).fill(usual), ...late]));

  expect([records.at(-1).value, source.includes('// A guess')]).toEqual([last, guessed]);
});

it('lets another column settle a value that is ambiguous late in the file', async () => {
  const rows = `${'2026-01-01,2026-01-01\n'.repeat(5100)}03/04/2026,03/14/2026\n`;
  const { source, records } = await initFrom('data.csv', `a,b\n${rows}`);

  expect([records.at(-1), source.includes('// A guess')]).toEqual([{ a: '2026-03-04', b: '2026-03-14' }, false]);
});

it('names the value that keeps a column of numbers as text', async () => {
  const { notes } = await initFrom('data.csv', columnOf([...Array(20).fill('1'), 'twelve']));

  expect(notes).toEqual(['Column "value" is text because of "twelve" on line 22.']);
});

it('keeps odd column names as text', async () => {
  const names = [
    "it's",
    'a "b"',
    'two\nlines',
    '__proto__',
    'constructor',
    '${x}`*/',
    'a\\',
    '\u202e\u001b[2J',
    '',
    'id',
  ];
  const { source, records } = await initFrom('data.csv', csvOf([[...names, 'id'], Array(11).fill('1')]));

  expect(Object.entries(records[0])).toEqual([...names, 'id_2'].map((name) => [name, 1]));
  expect(source).toMatch(/^[\n -~]*$/);
});

it('writes any text as a literal of that text', async () => {
  const texts = fc.sample(fc.string({ unit: fc.constantFrom(...'\\"\'`${}\n\r\0\u2028u😀'.split('')) }), 500);
  const module = await import(`data:text/javascript,${encodeURIComponent(`export default ${literal(texts)}`)}`);

  expect(module.default).toEqual(texts);
});

it.each([
  ['data.tsv', 'zip\tcount\n01234\t2\n', []],
  ['data.csv.gz', gzipSync('zip,count\n01234,2\n'), []],
  ['data.jsonl', '{"zip":"01234","count":2}\n', []],
  ['data.json', '{"data":{"items":[{"zip":"01234","count":2}]}}', ['--read', 'path=data.items']],
  ['data.json', '{"zip":"01234","count":2}', ['--read', 'path=[]']],
  ['data.csv', '01234,2\n', ['--read', 'columns=["zip","count"]']],
  [
    'data.xlsx',
    workbookOf({
      2025: [['other']],
      2026: [
        ['zip', 'count'],
        [{ value: 1234, style: STYLE.zipCode }, 2],
      ],
    }),
    ['--read', 'sheet=2026'],
  ],
])('reads %s', async (name, content, args) => {
  expect((await initFrom(name, content, ...args)).records).toEqual([{ zip: '01234', count: 2 }]);
});

it('keeps the types that JSON has, and what is nested', async () => {
  const lines = [
    '{"id":"12","big":12345678901234567890,"tags":["a"],"on":true}',
    '{"id":"13","big":1,"on":false,"x":0.5}',
  ];
  const { folder, source, records } = await initFrom('data.jsonl', lines.join('\n'));

  expect(source).toContain('big: field.bigint(),');
  expect(records).toMatchObject([
    { id: '12', tags: ['a'], on: true, x: null },
    { id: '13', on: false, x: 0.5 },
  ]);
  expect(JSON.parse(readFileSync(join(folder, 'package.json'), 'utf8')).dependencies).toHaveProperty('zod');
});

it('keeps the digits of a JSON number that a float would lose, and digits in quotes as text', async () => {
  const lines = '{"a":1.000000000000000001,"b":"1.000000000000000001"}\n{"a":2,"b":"2"}\n';
  const { source, records, notes } = await initFrom('data.jsonl', lines);

  expect(source).toMatch(/a: field\.exactDecimal\(\),.*\n {2}b: field\.text\(\),/);
  expect([records[0].a, notes]).toEqual(['1.000000000000000001', []]);
});

it.each([
  ['data.csv', 'item,cost\nnut,2\nbolt,3\nTotal,5\n', /starts with "Total", on line 4/],
  ['data.jsonl', '{"a":[1.000000000000000001]}\n', /"a\[\]" has a number that is rounded.* on line 1/],
])('shows the warnings that the rows of %s carry', async (name, content, warning) => {
  expect((await initFrom(name, content)).notes).toEqual([expect.stringMatching(warning)]);
});

it('writes a pipeline whose output holds what is nested, under any name', async () => {
  const nested = '[12345678901234567890,0.1,null,{"__proto__":{"a":[]},"n":-98765432109876543210}]';
  const lines = [
    `{"id":1,"ID":"x","__proto__":${nested},"constructor":{"b":${nested}},"it's\\n":true}`,
    '{"id":2,"ID":"y","__proto__":"plain","it\'s\\n":false}',
    '{"id":3,"ID":"z","constructor":[1e20],"it\'s\\n":false}',
  ];
  const { folder } = await initFrom('data.jsonl', lines.join('\n'));
  const { stages, outputs } = (await import(join(folder, 'pipeline.ts'))).default;
  const { records } = await readFile(lines.join('\n'), { name: 'data.jsonl', schema: stages[0].schema });

  const expected = lines.map((line) => `${line.replace('1e20', String(1e20))}\n`);
  expect(records.map((record) => textOf(outputs[0], record))).toEqual(expected);
});

it('accepts every row of the table that it was taken from', async () => {
  const kinds = [
    ['1', '1,500', '1.500', '2,5', '2.5', '1.234.567', '(3)', '€4', '1e3', '-'],
    ['03/04/2026', '14/03/2026', '03/14/2026', '3.4.26', '2026-03-04', '2026-03-04T00:00Z', '4 March 2026', '45000'],
  ];
  const cells = (kind) => fc.array(fc.constantFrom('', ...kind), { minLength: 2, maxLength: 2 });
  const column = fc.oneof(...kinds.map(cells));
  const property = fc.asyncProperty(fc.array(column, { minLength: 1, maxLength: 5 }), async (columns) => {
    const header = ['key', ...columns.map((_, index) => `c${index}`)];
    const rows = [0, 1].map((row) => ['k', ...columns.map((values) => values[row])]);
    expect((await initFrom('data.csv', csvOf([header, ...rows]), '--read', 'headerLine=1')).records).toHaveLength(2);
  });
  await fc.assert(property, { numRuns: 40 });
});

describe.runIf(hasSharedData)('real files', () => {
  const csvFiles = (folder) =>
    readdirSync(sharedData(folder)).flatMap((name) => (name.endsWith('.csv') ? join(folder, name) : []));

  it.each(hasSharedData ? ['messy', 'retail'].flatMap(csvFiles) : [])('accepts every row of %s', async (path) => {
    const { folder, records } = await initFrom(basename(path), readFileSync(sharedData(path)));

    expect(readFileSync(join(folder, 'pipeline.test.ts'), 'utf8')).toContain(`toHaveLength(${records.length})`);
  });
});
