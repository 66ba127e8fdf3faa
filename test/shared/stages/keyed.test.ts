import { pipeline, Rejection, validate } from 'millrace';
import { runPipeline } from 'millrace/testing';
import { describe, expect, it } from 'vitest';
import { range } from '../../support/results.ts';

const run = (records, build, options = {}) =>
  runPipeline(
    pipeline('keyed', options, (p) => build(p.read())),
    records,
  );
const keyed = (keys) => keys.map((key) => ({ key }));
const byKey = ({ key }) => key;
const sum = (a, b) => a + b;
const count = { initial: () => 0, add: (records) => records + 1 };
const hundred = () => range(100).map((id) => ({ id, qty: 1 }));
const same = (steps) => steps.map((record) => record);

describe.each([
  ['with combine', (combine) => ({ combine })],
  ['without combine', () => ({})],
])('a reduce %s', (_, combining) => {
  const reduced = (records, reducer, options = {}) =>
    run(records, (all) => all.reduce('totals', reducer).write('totals', 'jsonl'), options);
  const counting = { ...count, ...combining(sum), key: byKey };

  it.each([{}, { parcelSize: 1, capacity: 1 }])('groups and sorts keys of every type, with %o', async (options) => {
    const keys = () => [['N', 10], ['N', 9], 'a', new Date(5), 2n ** 60n + 1n, 7, true, null];
    const { outputs, report } = await reduced(keyed([...keys(), ...keys(), 7n, undefined]), counting, options);
    const expected = keys().map((key) => ({ key, value: key === 7 || key === null ? 3 : 2 }));
    expect([outputs.totals, report.warnings]).toEqual([expected.toReversed(), []]);
  });

  it('warns of 7 beside "7", and not of 7 beside "none"', async () => {
    const { report } = await reduced(keyed([7, '7']), counting, { parcelSize: 1 });
    expect(report.warnings).toEqual([expect.stringMatching(/is a number, and one that is text/)]);
    expect((await reduced(keyed([7, 'none']), counting)).report.warnings).toEqual([]);
  });

  it('changes no other result by adopting a record', async () => {
    const adopt = (total, record) => (total ? ((total.qty += record.qty), total) : record);
    const { outputs } = await run(hundred(), (all) => {
      all.reduce('adopts', { initial: () => null, add: adopt, ...combining(adopt) }).write('adopts', 'jsonl');
      const add = (total, { qty }) => total + qty;
      all.reduce('sums', { initial: () => 0, add, ...combining(sum) }).write('sums', 'jsonl');
      all.write('rows', 'jsonl');
    });
    expect(outputs).toEqual({ adopts: [{ id: 1, qty: 100 }], sums: [100], rows: hundred() });
  });

  it('sees each record as it came, and lists it so, when it changes them and throws', async () => {
    function add(total, record) {
      record.qty *= 2;
      if (record.id === 100) throw new Error('No.');
      return total + record.qty;
    }
    const { outputs, failed } = await reduced(hundred(), { initial: () => 0, add, ...combining(sum) });
    expect([outputs.totals, failed.map(({ record }) => record)]).toEqual([[198], [{ id: 100, qty: 1 }]]);
  });

  class Counter {
    n = 0;
  }
  it.each([
    ['a plain total', () => ({ n: 0 })],
    ['a large total', () => ({ n: 0, padding: range(1000) })],
    ['an instance of a class', () => new Counter()],
  ])('keeps nothing in %s of a record that it threw on', async (_kind, initial) => {
    function add(total, { id }) {
      total.n++;
      if (id % 10 === 0) throw new Rejection('Every tenth.');
      return total;
    }
    const combine = (earlier, later) => ((earlier.n += later.n), earlier);
    const reducer = { initial, add, ...combining(combine), result: ({ n }) => n };
    const { outputs, report } = await reduced(hundred(), reducer, { parcelSize: 30 });
    expect([outputs.totals, report.status, report.rejected, report.failed]).toEqual([[90], 'succeeded', 10, 0]);
  });

  it('blames no record for what another left in the total', async () => {
    function add(total, { key: amount }) {
      total.sum += amount;
      if (total.sum > 10) throw new Rejection('Over the limit.');
      return total;
    }
    const reducer = { initial: () => ({ sum: 0 }), add, ...combining(sum) };
    const { outputs, rejected } = await reduced(keyed([4, 20, 5, 3, 1]), reducer);
    expect([outputs.totals, rejected.map(({ record }) => record.key)]).toEqual([[{ sum: 10 }], [20, 3]]);
  });

  it('gives each key a total of its own when initial gives one object', async () => {
    const ZERO = { n: 0 };
    const reducer = { key: byKey, initial: () => ZERO, add: (total) => (total.n++, total), ...combining(sum) };
    const { outputs } = await reduced(keyed(['a', 'a', 'b']), reducer);
    expect(outputs.totals.map(({ value }) => value.n)).toEqual([2, 1]);
  });
});

describe("a total's idempotency key", () => {
  async function keysOf(keys, after = (totals) => totals) {
    const seen = new Map();
    await run(keyed(keys.split('')), (all) => {
      const totals = ['one', 'two'].map((name) => all.reduce(name, { ...count, key: byKey }));
      after(totals[0].merge(totals[1])).sink('pay', (total, { idempotencyKey }) => seen.set(idempotencyKey, total));
    });
    return seen;
  }

  it.each([
    ['at once', undefined],
    ['after a stage', (totals) => totals.stage('on', same)],
    ['after a gather', (totals) => totals.batch('ones', { size: 1 }).stage('on', (ones) => ones.unbatch())],
  ])('stays just when the total does, %s', async (_, after) => {
    const [before, again] = [await keysOf('bc', after), await keysOf('abcc', after)];
    const kept = [...again].filter(([key]) => before.has(key)).map(([, total]) => total);
    expect([before.size, again.size, kept]).toEqual([4, 6, Array(2).fill({ key: 'b', value: 1 })]);
  });

  it('differs between keys whose results are the same', async () => {
    const seen = new Set();
    await run(keyed([7, '7']), (all) =>
      all
        .reduce('totals', { ...count, key: byKey, result: (total) => total })
        .sink('pay', (_, { idempotencyKey }) => seen.add(idempotencyKey)),
    );
    expect(seen.size).toBe(2);
  });
});

describe('groupAdjacent', () => {
  const grouped = (keys, key = byKey) => run(keyed(keys), (all) => all.groupAdjacent('g', key).write('g', 'jsonl'));

  it('has the same equality, and takes objects too', async () => {
    const pairs = [0, -0, 7, 7n, null, undefined, new Date(1), new Date(1), [1], [1n], { a: 1 }, { a: 1 }];
    const { sunk } = await run(keyed(pairs), (all) => all.groupAdjacent('g', byKey).sink('s', () => undefined));
    expect(sunk.s.map(({ records }) => records.length)).toEqual(Array(6).fill(2));
  });

  it('warns of 7 beside "7"', async () => {
    expect((await grouped([7, '7'])).report.warnings).toEqual([
      expect.stringContaining('text which looks like a number'),
    ]);
  });

  it('rejects a record whose key function throws a Rejection', async () => {
    const { report } = await grouped([1], () => {
      throw new Rejection('No key.');
    });
    expect([report.rejected, report.failed]).toEqual([1, 0]);
  });
});

it('holds back in an ordered sink the records whose key equals that of a failed one', async () => {
  const records = [new Date(1), ['a', 1], null, new Date(1), ['a', 1], null, new Date(2)].map((key, id) => ({
    key,
    id,
  }));
  const take = ({ id }) => (id < 3 ? Promise.reject(new Error('Down.')) : undefined);
  const { sunk } = await run(records, (all) => all.sink('book', take, { ordered: byKey }));
  expect(sunk.book.map(({ id }) => id)).toEqual([6]);
});

describe('toTable', () => {
  it.each([
    [undefined, [expect.stringMatching(/same key replaces, on line 1\. .* ordered: true/)]],
    [false, []],
    [true, []],
  ])('with ordered %s counts a replaced record as delivered, and fails a blank key', async (ordered, warnings) => {
    const { report, failed } = await run(keyed(['A', '', 'A']), (all) =>
      all.toTable('t', { partitionKey: 'key', ordered }),
    );
    expect([report.stages.t, report.warnings]).toMatchObject([{ in: 3, out: 2 }, warnings]);
    expect(failed[0].reason).toContain('Its key "key" is blank.');
  });
});

describe('check', () => {
  const total = (stream) => stream.reduce('total', { ...count, combine: sum, key: byKey });
  const warningsOf = (build, options = {}) => validate(pipeline('keyed', options, build)).warnings;
  const paid = (p) => total(p.read().stage('price', same)).sink('pay', () => undefined);
  const two = (p) => p.merge(p.read(), p.read({ name: 'other', prefix: 'other/' }));
  const twice = (stream) => stream.merge(stream);

  it.each([
    ['each batch of messages to "receive"', (p) => total(p.receive()).toTable('t', { partitionKey: 'key' }), 'one-run'],
    ['sees one run', (p) => p.receive().groupAdjacent('g', byKey).write('g', 'jsonl'), 'one-run'],
    ['"read" and "other" never meet', (p) => total(two(p)).write('t', 'jsonl'), 'one-run'],
    ['merged with itself', (p) => total(twice(p.read())).write('t', 'jsonl'), 'doubled-records'],
    ['fails in "price", an effect gets an incomplete total', paid, 'incomplete-totals'],
    ['total or group', (p) => p.read().stage('on', same).groupAdjacent('g', byKey).toQueue('q'), 'incomplete-totals'],
  ])('warns, unless it is accepted: %s', (words, build, accepted) => {
    expect(warningsOf(build)).toEqual([expect.stringContaining(words)]);
    expect(warningsOf(build, { accept: [accepted] })).toEqual([]);
  });

  it.each([
    ['a total that is only written', (p) => total(p.read().stage('price', same)).write('t', 'jsonl'), {}],
    ['a total that no failure is tolerated in', paid, { tolerance: { count: 0 } }],
    ['two sources with no gather', (p) => two(p).write('t', 'jsonl'), {}],
    ['timed batches of messages', (p) => p.receive().batch('b', { size: 2, maxWait: '1s' }).discard('no'), {}],
  ])('does not warn of %s', (_, build, options) => {
    expect(warningsOf(build, options)).toEqual([]);
  });
});
