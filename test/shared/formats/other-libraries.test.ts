import { describe, expect, it } from 'vitest';
import { z } from 'zod';
import { row } from '../../../shared/formats/index.ts';
import { read } from './read-file.ts';

const json = (v, type, options = {}) =>
  read(`{"v":${v}}\n`, { schema: z.object({ v: type }), name: 'file.jsonl', ...options });

describe('dates further inside a schema of zod', () => {
  const [date, london] = [z.coerce.date(), { timeZone: 'Europe/London' }];
  const [TEXT, at] = ['"2026-07-01T09:00:00"', new Date('2026-07-01T08:00Z')];
  const kinds = [z.object({ k: z.literal('a'), at: date }), z.object({ k: z.literal('b'), at: z.string() })];

  it.each([
    [`{"at":${TEXT}}`, z.object({ at: date.nullable() }).optional(), { at }],
    [`[${TEXT}]`, z.array(date), [at]],
    [`{"x":[1,${TEXT}]}`, z.record(z.string(), z.tuple([z.number(), date])), { x: [1, at] }],
    [`{"k":"a","at":${TEXT}}`, z.discriminatedUnion('k', kinds), { k: 'a', at }],
  ])('are in the time zone in %s', async (text, type, v) => {
    expect((await json(text, type, london)).records).toEqual([{ v }]);
  });

  it('are in the time zone in a nested row', async () => {
    const schema = row({ v: row({ at: date }) });
    expect((await json(`{"at":${TEXT}}`, date, { ...london, schema })).records).toEqual([{ v: { at } }]);
  });

  it('are doubted and rejected as other dates are', async () => {
    const twice = await json('["2026-10-25T01:30:00"]', z.array(date), london);
    expect(twice.warnings).toEqual([expect.stringContaining('repeatedTimes')]);
    expect((await json('["03/04/2026"]', z.array(date))).rejected[0].reason).toMatch(/^v\[0\].*dateOrder/);
  });
});

describe('advice on a number of zod', () => {
  it('names the field that reads a debit', async () => {
    const { rejected } = await read('id,v\na,120 DR\n', { schema: z.object({ v: z.number() }) });
    expect(rejected[0].reason).toContain('negative option of field.money()');
  });

  it('names first the value of longDecimals that keeps the record', async () => {
    expect((await json('1.000000000000000001', z.number())).warnings[0]).toContain('longDecimals option to "round"');
  });
});
