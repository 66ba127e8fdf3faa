import { field, fileTable, pipeline, row } from 'millrace';
import { runPipeline } from 'millrace/testing';
import { describe, expect, it } from 'vitest';
import { z } from 'zod';

const looking = (options, after = (steps) => steps) =>
  pipeline('keys', (p) => {
    p.read()
      .stage('find', (steps) => after(steps.lookup({ key: ({ key }) => key, into: 'found', ...options })))
      .write('all', 'jsonl');
  });

async function lookUp(keys, options, table = '') {
  const records = keys.map((key) => ({ key }));
  const result = await runPipeline(looking({ missing: 'none', ...options }), records, { files: { 't.csv': table } });
  const found = result.outputs.all.map((record) => record.found.name ?? record.found);
  return { ...result, found, warnings: result.report.warnings };
}

const tableOf = (columns, by) => fileTable(row({ ...columns, name: field.text() }), { file: 't.csv', by });
const DAY = '2026-03-01T00:00:00Z';

describe('keys are equal by value', () => {
  it('in a file by a date, and by a list', async () => {
    const byDate = tableOf({ at: field.dateTime() }, ({ at }) => at);
    const dates = await lookUp([new Date(DAY), new Date(0)], { from: byDate }, `at,name\n${DAY},Ada\n`);
    const byBay = tableOf({ depot: field.text(), bay: field.integer() }, ({ depot, bay }) => [depot, bay]);
    const keys = [1, 2n, 3].map((bay) => ['N', bay]);
    const bays = await lookUp(keys, { from: byBay }, 'depot,bay,name\nN,1,Ada\nN,2,Bram\n');
    expect([dates.found, bays.found]).toEqual([
      ['Ada', 'none'],
      ['Ada', 'Bram', 'none'],
    ]);
    expect([...dates.warnings, ...bays.warnings]).toEqual([]);
  });

  it('so a file that repeats a date is refused', async () => {
    const from = tableOf({ at: field.dateTime() }, ({ at }) => at);
    const { failed } = await lookUp([new Date(DAY)], { from }, `at,name\n${DAY},Ada\n${DAY},Bram\n`);
    expect(failed[0].reason).toContain('line 3 repeats the key 2026-03-01T00:00:00.000Z.');
  });

  it('and NaN is an unknown key, while a row with an object for a key is named', async () => {
    const table = 'id,name\nnone,Ada\n';
    const byNumber = tableOf({ id: field.text() }, ({ id }) => Number(id));
    for (const source of [{ from: byNumber }, { load: () => new Map() }])
      expect((await lookUp(['none'], { ...source, key: ({ key }) => Number(key) }, table)).found).toEqual(['none']);
    const { failed } = await lookUp(['none'], { from: tableOf({ id: field.text() }, (all) => all) }, table);
    expect(failed[0].reason).toContain('line 2: A key must be');
  });

  const keys = () => [new Date(DAY), ['N', 1], 7n, 8, true];
  const entries = () => [new Date(DAY), ['N', 1], 7, 8n, true].map((key, index) => [key, index] as const);
  it.each([
    ['a map', { from: new Map(entries()) }],
    ['what is loaded', { load: () => new Map(entries()) }],
  ])('in %s', async (_, options) => {
    expect((await lookUp([...keys(), ...keys()], options)).found).toEqual([0, 1, 2, 3, 4, 0, 1, 2, 3, 4]);
  });

  it('and an object takes them as text', async () => {
    const from = { 12: 'a', '2026-03-01T00:00:00.000Z': 'b', 'N,1': 'c' };
    expect((await lookUp([12, new Date(DAY), ['N', 1], 'constructor'], { from })).found).toEqual([
      'a',
      'b',
      'c',
      'none',
    ]);
  });
});

describe('a blank key', () => {
  const PEOPLE = 'email,name\na@example.com,Ada\n,Bram\n';
  const people = () => tableOf({ email: field.text({ optional: true }) }, ({ email }) => email);

  it.each([
    ['null', people()],
    ['text', fileTable(z.object({ email: z.string(), name: z.string() }), { file: 't.csv', by: ({ email }) => email })],
  ])('matches nothing in a file, where it is %s and many rows have it', async (_, from) => {
    const { found, warnings } = await lookUp([null, undefined, '', 'a@example.com'], { from }, `${PEOPLE},Cleo\n`);
    expect(found).toEqual(['none', 'none', 'none', 'Ada']);
    expect(warnings).toEqual([expect.stringContaining('Set blankKey')]);
  });

  it.each([
    ['match', 'Bram'],
    ['missing', 'none'],
  ])('with blankKey %s finds %s, with no warning', async (blankKey, name) => {
    for (const source of [{ from: people() }, { from: () => 'Bram' }, { load: () => new Map([[null, 'Bram']]) }])
      expect(await lookUp([null], { ...source, blankKey }, PEOPLE)).toMatchObject({ found: [name], warnings: [] });
  });

  it('matches nothing in a map or an object, nor as part of a list, and is not loaded', async () => {
    const map = new Map([null, ['N', null]].map((key) => [key, 'Bram']));
    for (const source of [{ from: map }, { from: { null: 'Bram' } }, { load: () => Promise.reject(new Error('No.')) }])
      expect((await lookUp([null, ['N', null]], source)).found).toEqual(['none', 'none']);
  });

  it('is still given to a function, with a warning when that finds something', async () => {
    const { found, warnings } = await lookUp([null], { from: () => 'Bram' });
    expect([found, warnings]).toEqual([['Bram'], [expect.stringContaining('was found for a blank key')]]);
  });
});

describe('a key of another type', () => {
  const ids = tableOf({ id: field.integer() }, ({ id }) => id);
  it.each([
    ['12', ids, 'by text, but its key is a number'],
    [12, new Map([['12', 1]]), 'by a number, but its key is text'],
    ['12', new Map([12, 'other'].map((key) => [key, 1])), 'by text, but its key is a number'],
    [['N', '1'], new Map([[['N', 1], 1]]), 'by a list with text, but its key is one with a number'],
    [new Date(DAY), { '2026-03-01': 1 }, 'by a date, but its key is text'],
    [{ id: 12 }, ids, 'an object that is no key'],
  ])('such as %o is named in the report', async (key, from, words) => {
    const { found, warnings } = await lookUp([key], { from }, 'id,name\n12,Ada\n');
    expect([found, warnings]).toEqual([['none'], [expect.stringContaining(words)]]);
  });

  it('fails its record when load gives it back as that', async () => {
    const { found, failed } = await lookUp(['12', '13'], { load: () => new Map([[12, 'Ada']]) });
    expect(found).toEqual(['none']);
    expect(failed[0].reason).toContain('asked for "12", which is text, and gave 12, which is a number');
  });
});

describe('what is found', () => {
  const tagging = (steps) => steps.map((record) => (record.found.tags.push(record.id), record));
  const records = [1, 2].map((id) => ({ id, key: 'a' }));
  const account = { tags: [] };
  const Tagged = z.object({ key: z.string() }).transform(({ key }) => ({ key, tags: [] }));

  it.each([
    ['missing', { from: {}, missing: account }],
    ['an object', { from: { a: account } }],
    ['a map', { from: new Map([['a', account]]) }],
    ['a function', { from: () => account }],
    ['load', { load: () => new Map([['a', account]]) }],
    ['a file', { from: fileTable(Tagged, { file: 't.jsonl', by: ({ key }) => key }) }],
  ])("through %s is each record's own", async (_, options) => {
    const { outputs } = await runPipeline(looking(options, tagging), records, { files: { 't.jsonl': '{"key":"a"}' } });
    expect([outputs.all.map(({ found }) => found.tags), account.tags]).toEqual([[[1], [2]], []]);
  });

  it('is the value itself when it is shared', async () => {
    const isSame = (steps) => steps.map(({ found }) => found === account);
    const { outputs } = await runPipeline(looking({ from: { a: account }, shared: true }, isSame), records);
    expect(outputs.all).toEqual([true, true]);
  });
});

it("reads each test's own file, and names its version in the report", async () => {
  const from = tableOf({ id: field.integer() }, ({ id }) => id);
  const first = await lookUp([1], { from }, 'id,name\n1,Ada\n');
  const second = await lookUp([1], { from }, 'id,name\n1,Bram\n');
  expect([first.found, second.found]).toEqual([['Ada'], ['Bram']]);
  expect(first.report.tables).toEqual([{ key: 't.csv', version: expect.stringMatching(/^\w{32}$/) }]);
  expect(second.report.tables).not.toEqual(first.report.tables);
});
