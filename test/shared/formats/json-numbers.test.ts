import { describe, expect, it } from 'vitest';
import { z } from 'zod';
import { createFileReader } from '../../../shared/formats/file-reader.ts';
import { field, row } from '../../../shared/formats/index.ts';
import { pipeline } from '../../../shared/index.ts';
import { read } from './read-file.ts';

const LONG = '98765432109876.54321';
const lines = (text, options) => read(text, { name: 'file.jsonl', ...options });

/** The value as the schema gets it. */
function parsed(text, schema, options = {}) {
  const layout = { shape: { format: 'jsonl', gzip: false, encoding: 'utf-8' } };
  return createFileReader(schema, options).parse({ bytes: Buffer.from(text), line: 1 }, layout)[0];
}

describe('a JSON number that a double would change', () => {
  describe.each([LONG, '1.000000000000000001', '1e-400', '-1.2345678901234567890123E+25'])('such as %s', (token) => {
    const text = `{"a":1}\n{"a": ${token}}\n`;

    it('is rounded with a warning', async () => {
      expect(await lines(text)).toMatchObject({
        records: [{ a: 1 }, { a: Number(token) }],
        warnings: [expect.stringMatching(/^Column "a" .* on line 2\. Set the longDecimals option/)],
      });
    });

    it('is rounded, kept as text or rejected as the option says, with no warning', async () => {
      const as = (longDecimals) => lines(text, { longDecimals });
      expect(await as('round')).toMatchObject({ records: [{ a: 1 }, { a: Number(token) }], warnings: [] });
      expect(await as('text')).toMatchObject({ records: [{ a: 1 }, { a: token }], warnings: [] });
      expect(await as('reject')).toMatchObject({
        records: [{ a: 1 }],
        rejected: [{ line: 2, reason: expect.stringContaining(`Column "a" has "${token}"`) }],
        warnings: [],
      });
    });
  });

  it('is named by its path, once for all the elements of an array', async () => {
    const { warnings } = await read(`[{"items":[{"price":${LONG}},{"price":${LONG}}]}]`, { name: 'a.json' });
    expect(warnings).toEqual([expect.stringMatching(/^The path "items\[\]\.price" .*, on line 1\./)]);
  });

  it('reaches a field as text, at any depth and under any spelling of its key', () => {
    const schema = row({ netAmount: field.decimal(), tax: row({ rate: field.text({ aliases: ['pct'] }) }) });
    expect(parsed(`{"net_amount":${LONG},"TAX":{"Pct":1e-400}}`, schema, { longDecimals: 'reject' })).toEqual({
      line: 1,
      value: { netAmount: LONG, tax: { rate: '1e-400' } },
    });
  });

  it('is read exactly as money, whatever the decimal mark of text is', async () => {
    const schema = row({ a: field.money() });
    for (const decimalMark of [undefined, '.', ',']) {
      expect((await lines('{"a":90071992547409.91}', { schema, decimalMark })).records).toEqual([{ a: 2 ** 53 - 1 }]);
    }
  });

  it('does not lose its point to a clean that drops thousands marks', async () => {
    const schema = row({ a: field.decimal({ clean: (text) => text.replaceAll('.', '') }) });
    const text = '{"a":1.000000000000000001}';
    expect(await lines(text, { schema })).toMatchObject({ records: [{ a: 1 }], warnings: [expect.any(String)] });
    expect(await lines(text, { schema, longDecimals: 'text' })).toMatchObject({ records: [], rejected: [{ line: 1 }] });
  });

  it.each([
    ['a row', row({ a: row({ b: field.integer() }) })],
    ['zod', z.object({ a: z.object({ b: z.number() }) })],
  ])('does not matter under a key that %s ignores', async (_name, schema) => {
    const text = `{"a":{"b":1,"c":${LONG}},"d":[${LONG},1e999]}`;
    for (const longDecimals of [undefined, 'reject']) {
      expect(await lines(text, { schema, longDecimals })).toMatchObject({ records: [{ a: { b: 1 } }], warnings: [] });
    }
  });

  it.each([z.object({ a: z.number() }), z.looseObject({ b: z.number().optional() }), row({ a: z.number() })])(
    "is rounded with a warning where another library's schema takes it",
    async (schema) => {
      const result = await lines(`{"a":${LONG}}`, { schema });
      expect(result).toMatchObject({ records: [{ a: Number(LONG) }], warnings: [expect.stringContaining('"a"')] });
    },
  );

  it('can be kept as text when it is too large, and leaves an integer a bigint', async () => {
    const { records } = await lines('[1e999,12345678901234567890.5,12345678901234567890]', {
      format: 'jsonl',
      longDecimals: 'text',
    });
    expect(records).toEqual([['1e999', '12345678901234567890.5', 12345678901234567890n]]);
  });
});

describe('an ordinary JSON number', () => {
  it.each([
    '0.30000000000000004',
    '0.10000000000000001',
    '1234567.8899999999',
    '12.500000000000000000',
    '1.7976931348623157E308',
    '5e-324',
    '0e-400',
    `"x:${LONG}"`,
  ])('such as %s gets no warning', async (token) => {
    expect(await lines(`{"a":${token}}`)).toMatchObject({ records: [{ a: JSON.parse(token) }], warnings: [] });
  });

  it('is text to field.text() by its value, however it is spelled', async () => {
    const { records } = await lines('{"a":12.50}\n{"a":1e3}\n{"a":17850.0}', { schema: row({ a: field.text() }) });
    expect(records).toEqual([{ a: '12.5' }, { a: '1000' }, { a: '17850' }]);
  });
});

describe('a JSON number of over 15 digits that a double passes for', () => {
  const valueOf = async (a, token, options) => {
    const schema = row({ in: row({ a }) });
    const { records, warnings } = await lines(`{"in":{"a":${token}}}`, { schema, ...options });
    expect(warnings).toEqual([]);
    return records[0]?.in.a;
  };

  it.each([undefined, ','])('is read by its digits, with the decimal mark %s', async (decimalMark) => {
    expect(await valueOf(field.money(), '90071992547409.90', { decimalMark })).toBe(2 ** 53 - 2);
    expect(await valueOf(field.exactDecimal(), '0.10000000000000001', { decimalMark })).toBe('0.10000000000000001');
  });

  it('is still the amount that a program meant, or the blank', async () => {
    expect(await valueOf(field.money(), '34.559999999999945')).toBe(3456);
    expect(await valueOf(field.money({ optional: true, blanks: ['-999'] }), '-999.0000000000000000')).toBeNull();
  });

  it('stays a number beside money', async () => {
    const schema = row({ a: field.money(), b: z.unknown() });
    const { records } = await lines('{"a":1,"b":[0.30000000000000004,1234567890123456]}', { schema });
    expect(records).toEqual([{ a: 100, b: [0.30000000000000004, 1234567890123456] }]);
  });
});

it('is an option of receive what becomes of long decimals', () => {
  const define = (longDecimals) => pipeline('p', (p) => p.receive({ longDecimals }).write('out', 'jsonl'));
  expect(parsed(`{"a":${LONG}}`, undefined, define('text').stages[0].file.options).value).toEqual({ a: LONG });
  expect(() => define('keep')).toThrow('longDecimals must be');
});

describe('a double that is printed to twenty digits', () => {
  it.each(['19.989999999999998436', '19.989999999999998437'])('is the amount that %s stands for', async (token) => {
    const result = await read(`{"v":${token}}\n`, { schema: row({ v: field.money() }), name: 'file.jsonl' });
    expect(result).toMatchObject({ records: [{ v: 1999 }], warnings: [] });
  });
});
