import { describe, expect, it } from 'vitest';
import { field, row } from '../../../shared/formats/index.ts';
import { read } from './read-file.ts';

const TWO = [{ a: 1 }, { a: 2 }];
const lines = (text) => read(text, { name: 'file.jsonl' });
const json = (text, options) => read(text, { name: 'file.json', ...options });

describe('JSON', () => {
  it.each([
    ['{"a":1}\r\n\r\n{"a":2}', [1, 3]],
    ['[{"a":1},{"a":2}]', [1, 1]],
    ['\ufeff\n[\n  {"a":1},\n  {\n"a":2},\n]\n', [3, 4]],
    ['{\n"a":1\n}\n{\n"a":2\n}\n', [1, 4]],
  ])('reads %j whatever the file is called', async (text, starts) => {
    for (const name of ['a.JSON', 'a.jsonl', 'a.csv', 'a']) {
      expect(await read(text, { name }), name).toMatchObject({ records: TWO, lines: starts, rejected: [] });
    }
  });

  it('does not take a table or a log that starts with a bracket for JSON', async () => {
    expect((await read('[id],[name]\n1,Ann\n')).records).toEqual([{ '[id]': '1', '[name]': 'Ann' }]);
    expect((await read('[12:00] up, ok\n\n[12:01] down, ok\n', { name: 'a.log' })).lines).toEqual([1, 3]);
  });

  it('reads .txt as a table only when it is one', async () => {
    expect((await read('a\tb\n1\t2\n', { name: 'a.txt' })).records).toEqual([{ a: '1', b: '2' }]);
    expect((await read('Well, yes\nNo, sir\n', { name: 'a.txt' })).records[0]).toEqual({ text: 'Well, yes' });
    expect((await read('a,b\n1,2\n', { format: 'lines' })).records[0]).toEqual({ text: 'a,b' });
  });

  it.for([1, 7, Infinity])('refuses a second document after the array at a path, in chunks of %d', async (chunk) => {
    const page = '{\n"data": {"items": [{"a":1}], "more" : [{"b":"}{"}], "n":1}, "next": {"at": null}}\n';
    expect((await json(page, { path: 'data.items', chunk })).records).toEqual([{ a: 1 }]);
    await expect(json(page + page, { path: 'data.items', chunk })).rejects.toThrow('Line 3: a second JSON document');
  });

  it('reads the array at a path, however much follows it', async () => {
    const text = `{"items":[{"a":1}],"included":[${`"${'x'.repeat(9000)}",`.repeat(1000)}0]}`;
    expect((await json(text, { path: 'items', chunk: 65_536 })).records).toEqual([{ a: 1 }]);
  });

  it('warns that JSON Lines has no use for a path', async () => {
    const { warnings } = await json('{"items":[1]}\n{"items":[2]}\n', { path: 'items' });
    expect(warnings).toEqual([expect.stringContaining('the path option is not used')]);
  });

  it('finds the array at a path, past look-alikes', async () => {
    const text =
      '{"x":[{"items":[0]}],"note":"items","meta":{"items":[9]},\n"data":{"it\\u0065ms":[\n{"a":1},{"a":2}],"n":[3]}}';
    expect(await json(text, { path: 'data.items', chunk: 3 })).toMatchObject({ records: TWO, lines: [3, 3] });
    await expect(json(text, { path: 'rows' })).rejects.toThrow(
      'no array at the path "rows". It has one at "x", "meta.items"',
    );
  });

  it('asks whether one object is the record or wraps the records', async () => {
    await expect(json('{"data":[{"a":1}]}')).rejects.toThrow('an array at "data". Set the path option');
    expect((await json('{"data":[{"a":1}]}', { path: [] })).records).toEqual([{ data: [{ a: 1 }] }]);
    expect((await json('{"a":1,"tags":["x"]}')).records).toEqual([{ a: 1, tags: ['x'] }]);
  });

  it('keeps every digit of a large integer', async () => {
    const { records } = await lines(
      '{"id":9007199254740993,"in":[-12345678901234567890.0],"s":":12345678901234567","n":1e21}\n',
    );
    expect(records).toEqual([
      { id: 9007199254740993n, in: [-12345678901234567890n], s: ':12345678901234567', n: 1e21 },
    ]);
  });

  it.each([
    ['{"a":', 'not valid JSON'],
    ['{"zip":08123}', 'not valid JSON'],
    ['{"a":1e999}', 'too large'],
    ['{"a":12345678901234567890.5}', 'too large'],
    ['{"a":1,"b":{"c":1,"c" :2}}', 'a key twice'],
    [`{"a":${'['.repeat(200)}${']'.repeat(200)}}`, 'limit of 200 levels'],
  ])('rejects %s and nothing else', async (record, reason) => {
    const result = await lines(`${record}\n{"a":1}\n{"a":2}\n`);
    expect(result).toMatchObject({
      records: TWO,
      rejected: [{ line: 1, record, reason: expect.stringContaining(reason) }],
    });
  });

  it('does not take a colon inside a string for a key', async () => {
    expect((await lines('{"a":"x\\": y : z"}\n')).records).toEqual([{ a: 'x": y : z' }]);
  });

  it('keeps __proto__ as a key', async () => {
    const [record] = (await lines('{"__proto__":{"id":12345678901234567890}}\n')).records;
    expect(Object.entries(record)).toEqual([['__proto__', { id: 12345678901234567890n }]]);
  });

  it.for([1, Infinity])('reads nothing from a comment, in chunks of %d', async (chunk) => {
    const text = '[{"a":1},\n// {"a":8},\n/* 2024\n{"a":9}, */{"a":2}\n# 3 more\n]';
    expect(await json(text, { chunk })).toMatchObject({
      records: TWO,
      rejected: [{ line: 2 }, { line: 3 }, { line: 5 }],
    });
  });

  it('matches the keys of a nested row as it does those at the top', async () => {
    const address = row({ zipCode: field.text({ optional: true }), town: field.text({ aliases: ['city'] }) });
    const { records } = await json('[{"Ship To":{"zip_code":"01","City":"Ulm"}}]', {
      schema: row({ shipTo: address }),
    });
    expect(records).toEqual([{ shipTo: { zipCode: '01', town: 'Ulm' } }]);
  });

  it('rejects one bad element of an array', async () => {
    expect(await json('[{"a":1},\n{"a":NaN},{"a":2}]')).toMatchObject({ records: TWO, rejected: [{ line: 2 }] });
  });

  it.each([
    ['[{"a":1},\n{"a":2}', 'Line 2: the JSON never closes'],
    ['[{"a":1},\n{"a":"x},\n{"a":"y"}]', 'Line 2: a JSON string is not closed'],
    ['[\n{"a":1}]\n[{"a":2}]', 'Line 3: the JSON array has ended'],
    ['hello', 'not JSON'],
  ])('refuses %j, where records would be lost', async (text, message) => {
    await expect(json(text)).rejects.toThrow(message);
  });
});

describe('several records on a line', () => {
  it.each(['', ' ', ',', ' ,\t', '\ufeff'])('are read with %j between them, on any line', async (gap) => {
    const [joined, other] = [`{"a":1}${gap}{"a":2}`, '{"a":0}\n'];
    expect(await lines(joined)).toMatchObject({ records: TWO, lines: [1, 1], rejected: [], warnings: [] });
    expect(await lines(`${joined}\n${other}`)).toMatchObject({ records: [...TWO, { a: 0 }], lines: [1, 1, 2] });
    const late = await lines(other.repeat(30) + joined);
    expect([late.records.slice(30), late.lines.slice(30)]).toEqual([TWO, [31, 31]]);
  });

  it('may end in a comma', async () => {
    expect(await lines('{"a":1},\n{"a":2},\n')).toMatchObject({ records: TWO, rejected: [] });
  });

  it.each([
    '{"a":}',
    '{"a":7',
    '{"a":7,',
    '{"a":"cut sh',
    '{"a":{"b":7}',
    '{"a":[{"b":7},{"b":8}',
    '{"a":7,"a":8}',
    '{"a":{"b":7}},"c":8}',
  ])('lose only %s when it is between them', async (record) => {
    expect(await lines(`{"a":1}${record}{"a":2}`)).toMatchObject({ records: TWO, rejected: [{ line: 1, record }] });
  });

  it('lose only the one with bytes that are no character', async () => {
    const bytes = Buffer.from('{"a":1}{"a":"\xff"}{"a":2}', 'latin1');
    const result = await read(bytes, { name: 'a.jsonl', encoding: 'utf-8' });
    expect(result).toMatchObject({ records: TWO, rejected: [{ reason: expect.stringContaining('not valid utf-8') }] });
  });

  it.each(['{"a":[{"b":7},{"b":8}', '{"a":{"b":7}', '{"b":7},{"b":8}]}', 'not JSON: "{\\"a\\":1}{\\"a\\":2}"'])(
    'are never made of the parts of %s',
    async (record) => {
      expect(await read(record, { format: 'jsonl' })).toMatchObject({ records: [], rejected: [{ record }] });
    },
  );
});

it("gives a nested row the file's conventions", async () => {
  const schema = row({ fee: row({ at: field.dateTime(), net: row({ amount: field.money() }) }) });
  const text = '{"fee":{"at":"2026-07-01 12:00","net":{"amount":1250}}}\n';
  const { records } = await read(text, { name: 'file.jsonl', schema, timeZone: 'Europe/London', moneyUnit: 'minor' });
  expect(records).toEqual([{ fee: { at: new Date('2026-07-01T11:00Z'), net: { amount: 1250 } } }]);
});

it.each(['', ', '])('reads a line of objects, joined by %j, that is larger than a record may be', async (gap) => {
  const ids = Array.from({ length: 9000 }, (_, id) => id);
  const joined = ids.map((id) => JSON.stringify({ id, note: 'é}{'.repeat(250) })).join(gap);
  const result = await read(`${joined}\n{"id":9000}\n`, { name: 'file.jsonl', chunk: 65_536, perCall: 3 });
  expect(result.records.map(({ id }) => id)).toEqual([...ids, 9000]);
  expect([[...new Set(result.lines)], result.rejected]).toEqual([[1, 2], []]);
});
