import { setImmediate as nextTurn } from 'node:timers/promises';
import { Rejection } from 'millrace';
import { describe, expect, it, onTestFinished, vi } from 'vitest';
import { copyOf } from '../../../shared/records/copies.ts';
import { raise, throughSteps, throughStream } from '../../support/one-stage.ts';
import { range } from '../../support/results.ts';

const rows = (count) => range(count).map((id) => ({ id, qty: 1 }));
const quantities = (records) => [...new Set(records.map(({ qty }) => qty))];
const THRICE = { retry: { attempts: 3 } };

function doubled(record) {
  record.qty *= 2;
  return record;
}
const doubleAndThrow = (record) => doubled(record) && raise(new Error('No.'));
const passesThirdTime = (record, { attempt }) => (attempt < 3 ? doubleAndThrow(record) : doubled(record));

describe('a call sees the record as it came to its step', () => {
  it.each(['mapBatch', 'tapBatch'])('in a %s that is halved', async (kind) => {
    const take = (batch) => batch.map((row) => (doubled(row).id === 99 ? raise(new Rejection('bad')) : row));
    const { passed, rejected } = await throughSteps(rows(100), (all) => all[kind](take));
    expect([passed.length, quantities(passed)]).toEqual([99, [2]]);
    expect(rejected).toMatchObject([{ record: { id: 99, qty: 1 } }]);
  });

  it.each([
    ['map', (all) => all.map(passesThirdTime, THRICE)],
    ['tap', (all) => all.tap(passesThirdTime, THRICE)],
    ['filter', (all) => all.filter(passesThirdTime, 'never', THRICE)],
    [
      'when',
      (all) =>
        all.when(
          (...given) => !passesThirdTime(...given),
          (some) => some.map(raise),
          undefined,
          THRICE,
        ),
    ],
  ])('in the retry of a %s, whose last call alone leaves its changes', async (_, chain) => {
    const withTen = (all) => chain(all.map((row) => ({ ...row, qty: 10 })));
    expect(quantities((await throughSteps(rows(3), withTen)).passed)).toEqual([20]);
  });

  it('in a fallback, an error step and onError', async () => {
    const seen = [];
    const see = (record) => seen.push(record.qty) && doubled(record);
    const policy = {
      fallback: (record) => doubleAndThrow(see(record)),
      errorStep: see,
      onError: (record) => see(record) && 'skip',
    };
    const { filtered } = await throughSteps(rows(1), (all) => all.map(doubleAndThrow, policy));
    expect([seen, filtered[0].record.qty]).toEqual([[1, 1, 1], 1]);
  });

  it('when a call that timed out goes on changing its own', async () => {
    let late;
    async function step(record, { attempt }) {
      if (attempt === 1) return new Promise(() => (late = record));
      late.qty = 99;
      return record;
    }
    const { passed } = await throughSteps(rows(1), (all) => all.map(step, { ...THRICE, timeout: '5ms' }));
    expect(passed).toEqual(rows(1));
  });

  it('in each contender of a race', async () => {
    const { passed } = await throughSteps(rows(2), (all) => all.race([doubleAndThrow, doubled, doubled]));
    expect(quantities(passed)).toEqual([2]);
  });

  it('however large it is, though a large table that all records point to is not copied for each', async () => {
    const ownKeys = vi.fn(Reflect.ownKeys);
    const table = new Proxy({ rates: range(1000) }, { ownKeys });
    const step = ({ own }, { attempt }) => (own.pop() && attempt < 3 ? raise(new Error('No.')) : own.length);
    const { passed } = await throughSteps(rows(50), (all) =>
      all.map(() => ({ table, own: range(1000) })).map(step, THRICE),
    );
    expect(passed).toEqual(Array(50).fill(999));
    expect(ownKeys.mock.calls.length).toBeLessThan(5);
  });

  it('with no copy for a step that is never called again', async () => {
    const ownKeys = vi.fn(Reflect.ownKeys);
    const watched = (row) => new Proxy(row, { ownKeys });
    const { passed } = await throughSteps(rows(3), (all) =>
      all
        .map(watched)
        .tap(doubled)
        .map(async ({ qty }) => qty),
    );
    expect([passed, ownKeys.mock.calls]).toEqual([[2, 2, 2], []]);
  });
});

it.each([
  ['the first step to work', (all) => all.filter(() => true, 'never'), {}, 1],
  ['a step that keeps a copy', (all) => all.map(doubled), THRICE, 2],
])('lists a row that %s changes and rejects as it came', async (_, before, policy, qty) => {
  const reject = (row) => (doubled(row).id === 2 ? raise(new Rejection('bad')) : row);
  const { rejected } = await throughSteps(rows(3), (all) => before(all).map(reject, policy));
  expect(rejected.map(({ record }) => record)).toEqual([{ id: 2, qty }]);
});

describe('a copy', () => {
  class Line {
    qty = 1;
    get twice() {
      return this.qty * 2;
    }
  }
  class Client {
    #secret = 1;
    read = () => this.#secret;
  }

  it('keeps kinds, getters and cycles, and shares nothing that can be changed', () => {
    const record = JSON.parse('{"__proto__":{"a":1}}');
    Object.assign(record, { line: new Line(), at: new Date(5), bytes: Buffer.from('a'), self: record });
    Object.assign(record, { tags: new Set([{}]), byId: new Map([[1, []]]) });
    const copy = copyOf(record);
    expect(copy).toStrictEqual(record);
    expect(Object.keys(copy).filter((key) => copy[key] === record[key])).toEqual([]);
    copy.bytes[0] = copy.line.qty = 4;
    expect([copy.self === copy, copy.line.twice, String(record.bytes)]).toEqual([true, 8, 'a']);
  });

  it('shares what it could not stand in for', () => {
    const record = { client: new Client(), url: new URL('http://127.0.0.1/'), soon: nextTurn(), no: Object.freeze({}) };
    const copy = copyOf(record);
    expect(Object.keys(record).filter((key) => copy[key] !== record[key])).toEqual([]);
  });
});

describe('the parts of a flatMap', () => {
  it('do not see what a step did to another', async () => {
    const { passed, report } = await throughSteps(rows(1), (all) =>
      all.flatMap((order) => range(3).map((part) => ({ part, order }))).map(({ order }) => doubled(order).qty),
    );
    expect([passed, report.warnings]).toEqual([[2, 2, 2], []]);
  });

  it('share a large list without copying it for each, and the report warns if a step changes it', async () => {
    const ownKeys = vi.fn(Reflect.ownKeys);
    const run = (step) =>
      throughSteps(rows(1), (all) =>
        all
          .map(() => ({ head: { qty: 1 }, items: range(1000).map((id) => new Proxy({ id }, { ownKeys })) }))
          .flatMap((order) => order.items.map((item) => ({ ...order, item })))
          .map(step, THRICE),
      );
    const reading = await run(({ head, items, item }) => doubled(head).qty + items.indexOf(item));
    expect([reading.passed, reading.report.warnings]).toEqual([range(1000, 2), []]);
    expect(ownKeys.mock.calls.length).toBeLessThan(20 * 1000);
    expect((await run(({ items }) => items.pop().id)).report.warnings).toEqual([expect.stringContaining('too large')]);
  });

  it.each([
    ['one record', 1, (all) => all],
    ['several records', 7, (all) => all],
    ['records before a batch', 2, (all) => all.tapBatch(() => undefined, { size: 10 })],
  ])('of %s share inFlight, and keep their order', async (_, count, after) => {
    const calls = { open: 0, most: 0 };
    async function call(part) {
      calls.most = Math.max(calls.most, ++calls.open);
      for (let turn = 0; turn <= part % 3; turn++) await nextTurn();
      calls.open--;
    }
    const chain = (all) => after(all.flatMap(() => range(500)).tap(call));
    const { passed } = await throughSteps(rows(count), chain, { inFlight: 100 });
    expect([calls.most, passed]).toEqual([100, range(count).flatMap(() => range(500))]);
  });

  it('go one after another with inFlight 1, and stop at the first that fails', async () => {
    const called = [];
    const call = (part) => nextTurn().then(() => called.push(part) && part === 3 && raise(new Error('No.')));
    const { failed } = await throughSteps(rows(1), (all) => all.flatMap(() => range(9)).tap(call), { inFlight: 1 });
    expect([called, failed.length]).toEqual([[1, 2, 3], 1]);
  });

  it('are each retried, by the thousand', async () => {
    const step = vi.fn((part, { attempt }) => (attempt === 1 ? raise(new Error('Again.')) : part));
    const chain = (all) => all.flatMap(() => range(16_000)).map(step, THRICE);
    const { passed } = await throughSteps(rows(1), chain, { inFlight: 100 });
    expect([passed, step.mock.calls.length]).toEqual([range(16_000), 32_000]);
  });
});

it("keeps what a route's test does to a record from the stream's other consumers", async () => {
  const { outputs } = await throughStream([{ tags: ['a', 'b'] }], (all) => {
    all.stage('next', (steps) => steps).write('staged', 'jsonl');
    for (const name of ['first', 'second']) {
      const { last, rest } = all.route({ last: ({ tags }) => tags.pop() === 'b' });
      last.write(name, 'jsonl');
      rest.discard('other');
    }
    all.write('written', 'jsonl');
  });
  const [whole, cut] = [[{ tags: ['a', 'b'] }], [{ tags: ['a'] }]];
  expect(outputs).toEqual({ staged: whole, first: cut, second: cut, written: whole });
});

describe('results that cannot be stored', () => {
  const twoStages = (change) => (all) =>
    all
      .stage('make', (steps) => steps.map(change))
      .stage('next', (steps) => steps.map(({ id }) => id))
      .write('ids', 'jsonl');
  const throwing = (id) => ({
    get total() {
      return id === 7 ? raise(new Error('No price.')) : 1;
    },
    id,
  });

  it.each([
    ['record.total', ({ id }) => throwing(id)],
    ['record.lines[0].total', ({ id }) => ({ id, lines: [throwing(id)] })],
  ])('fail only the record whose getter at %s throws', async (path, change) => {
    const { outputs, failed } = await throughStream(rows(100), twoStages(change));
    expect(failed).toMatchObject([{ line: 7, stage: 'make', reason: `Reading ${path} threw: No price.` }]);
    expect(outputs.ids).toHaveLength(99);
  });

  it('are split when they are too long for one string, until a record that is so by itself fails', async () => {
    // The real limit takes a gigabyte to reach.
    const { stringify } = JSON;
    const spy = vi.spyOn(JSON, 'stringify').mockImplementation((...given) => {
      const text = stringify(...given);
      return text?.length > 100_000 ? raise(new RangeError('Invalid string length')) : text;
    });
    onTestFinished(() => spy.mockRestore());
    const grow = ({ id }) => ({ id, text: String(id).padEnd(id === 7 ? 200_000 : 5000) });
    const { outputs, failed } = await throughStream(rows(100), twoStages(grow));
    expect(outputs.ids).toEqual(range(100).filter((id) => id !== 7));
    expect(failed).toMatchObject([{ line: 7, reason: expect.stringContaining('too large to pass on') }]);
  });
});
