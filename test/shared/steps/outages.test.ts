import { once } from 'node:events';
import { createServer } from 'node:net';
import { Rejection, RetryAfter } from 'millrace';
import { describe, expect, it, vi } from 'vitest';
import { raise, throughSteps, throughStream } from '../../support/one-stage.ts';
import { range } from '../../support/results.ts';

const wrongPassword = () => vi.fn(async () => raise(new Error('Wrong password.')));
const refusing = (isBad) => vi.fn(async (given) => [given].flat().some(isBad) && raise(new Error('Bad request.')));
const linesOf = (listed) => listed.map(({ line }) => line);

describe('an outage', () => {
  it.each([
    [10_000, 100, 250],
    [500, 500, 20],
  ])('fails %i rows in batches of %i without halving them, in the name of the sink', async (count, size, most) => {
    const call = wrongPassword();
    const { failed } = await throughStream(range(count), (all) => all.sinkBatch('push', call, { size }));
    expect(failed.filter(({ reason }) => reason.startsWith('Sink "push": Wrong password.'))).toHaveLength(count);
    expect(call.mock.calls.length).toBeLessThan(most);
  });

  it('stops the halving for a destination, and when it begins halfway through a parcel', async () => {
    const deliver = refusing((id) => id > 1000);
    const policy = { retry: { attempts: 1 } };
    const { failed } = await throughStream(range(5000), (all) => all.to('book', { name: 'erp', deliver }, { policy }));
    expect([linesOf(failed), failed[0].reason]).toEqual([range(4000, 1001), expect.stringMatching(/^Sink "book"/)]);
    expect(deliver.mock.calls.length).toBeLessThan(500);
  });

  it.each([
    ['async', wrongPassword()],
    ['sync', vi.fn(() => raise(new Error('Wrong password.')))],
  ])('spares a plain %s sink most of its calls', async (_, call) => {
    const { failed } = await throughStream(range(500), (all) => all.sink('save', call));
    expect(failed.filter(({ reason }) => reason.startsWith('Sink "save": Wrong password.'))).toHaveLength(500);
    expect(call.mock.calls.length).toBeLessThan(50);
  });

  it('that is soon over fails only the records that met it', async () => {
    const call = vi.fn(async () => call.mock.calls.length <= 25 && raise(new Error('Down.')));
    const { passed } = await throughSteps(range(500), (all) => all.tap(call));
    expect([passed.length, call.mock.calls.length]).toEqual([475, 500]);
  });

  it('makes the report warn when a fallback hides it', async () => {
    const { passed, report } = await throughSteps(range(100), (all) =>
      all.mapBatch(wrongPassword(), { fallback: (_, error) => error.message }),
    );
    expect(passed).toEqual(Array(100).fill('Wrong password.'));
    expect(report.warnings).toEqual([expect.stringContaining('Step "mapBatch-1" met an outage')]);
  });

  it.each(['tap', 'tapBatch'])('is not looked for in a %s with outageAfter: false', async (kind) => {
    const call = wrongPassword();
    await throughSteps(range(100), (all) => all[kind](call, { outageAfter: false }));
    expect(call.mock.calls.filter(([given]) => [given].flat().length === 1)).toHaveLength(100);
  });
});

describe.each(['tap', 'tapBatch'])('bad rows in a %s are no outage', (kind) => {
  it.each([
    ['one is in each half', 100, (id) => id === 26 || id === 76],
    ['one is in each batch', 1000, (id) => id % 100 === 51],
    ['every other one is bad', 400, (id) => id % 2 === 1],
    ['all but the last are bad', 100, (id) => id < 100],
    ['they come first', 1000, (id) => id < 200],
  ])('when %s', async (_, count, isBad) => {
    const { failed } = await throughSteps(range(count), (all) => all[kind](refusing(isBad)));
    expect(linesOf(failed)).toEqual(range(count).filter(isBad));
  });

  it('when they are rejected', async () => {
    const call = async (given) => [given].flat().some((id) => id !== 37) && raise(new Rejection('Bad.'));
    expect((await throughSteps(range(100), (all) => all[kind](call))).passed).toEqual([37]);
  });
});

describe('an error that asks for a wait', () => {
  const withProperty = (retryAfterMs) => Object.assign(new Error('Slow down.'), { retryAfterMs });

  it.each([
    ['in the queue', new RetryAfter('30'), {}],
    ['in the queue, since it has no copy', withProperty(1), {}],
    ['in the process', withProperty(1), { retry: { attempts: 2 } }],
  ])('spends no attempt, and waits %s', async (_, error, policy) => {
    const attempts = [];
    function step(row, { attempt }) {
      row.qty++;
      return attempts.push(attempt) <= 5 ? raise(error) : row;
    }
    const { passed } = await throughSteps([{ qty: 0 }], (all) => all.map(step, policy));
    expect([passed, attempts]).toEqual([[{ qty: 1 }], Array(6).fill(1)]);
  });

  it.each(['30s', '1ms'])('of %s halves no batch', async (wait) => {
    const sizes = [];
    const take = ({ length }) => sizes.push(length) <= 3 && raise(new RetryAfter(wait));
    const { passed } = await throughSteps(range(16), (all) => all.tapBatch(take));
    expect([passed, sizes]).toEqual([range(16), [16, 16, 16, 16]]);
  });

  it('is an error like any other once the waits are used up', async () => {
    const take = vi.fn(() => raise(new RetryAfter('1h', 'Over quota.')));
    const { failed } = await throughSteps(range(16), (all) => all.tapBatch(take, { waits: 3 }));
    expect(failed.map(({ reason }) => reason)).toEqual(Array(16).fill('Step "tapBatch-1": Over quota.'));
    expect(take).toHaveBeenCalledTimes(4);
  });

  it('ends every record as long as the service lets some through', async () => {
    const call = vi.fn(() => call.mock.calls.length % 5 === 0 && raise(new RetryAfter('30s')));
    const { passed } = await throughSteps(range(100), (all) => all.tap(call, { waits: 2 }));
    expect([passed, call.mock.calls.length]).toEqual([range(100), 124]);
  });

  it('fails only the record that is always told to wait', async () => {
    const { failed } = await throughSteps(range(30), (all) => all.tap((id) => id === 1 && raise(new RetryAfter())));
    expect(linesOf(failed)).toEqual([1]);
  });

  it('is heeded from a contender of a race', async () => {
    const busy = vi.fn((id) => (busy.mock.calls.length === 1 ? raise(new RetryAfter('30s')) : id));
    expect((await throughSteps([1], (all) => all.race([busy, wrongPassword()]))).passed).toEqual([1]);
  });

  it('reads a duration, seconds, a date and a header', () => {
    vi.useFakeTimers({ now: 0 });
    const given = ['2m', 30, '30', new Date(5000), 'Thu, 01 Jan 1970 00:00:07 GMT', '-1', null, 'soon'];
    const waits = given.map((wait) => new RetryAfter(wait).retryAfterMs);
    vi.useRealTimers();
    expect(waits).toEqual([120_000, 30_000, 30_000, 5000, 7000, 0, 1000, 1000]);
  });
});

it('shows why a fetch failed, also inside an error of your own', async () => {
  const server = createServer((socket) => socket.once('data', () => socket.resetAndDestroy()));
  await once(server.listen(0, '127.0.0.1'), 'listening');
  const ask = () => fetch(`http://127.0.0.1:${server.address().port}`);
  const wrapped = () => ask().catch((cause) => raise(new Error('No price.', { cause })));
  const { failed } = await throughSteps([0, 1], (all) => all.map((index) => [ask, wrapped][index]()));
  server.close();
  expect(failed.map(({ reason }) => reason)).toEqual([
    'Step "map-1": fetch failed (read ECONNRESET)',
    'Step "map-1": No price. (fetch failed) (read ECONNRESET)',
  ]);
});

it('takes a rejected result of allSettled for its reason, in a batch sink', async () => {
  const reasons = { 2: new Error('Down.'), 3: new Rejection('Bad.') };
  const push = (batch) => Promise.allSettled(batch.map(async (id) => id in reasons && raise(reasons[id])));
  const { sunk, failed, rejected } = await throughStream([1, 2, 3, 4], (all) => all.sinkBatch('push', push));
  expect([sunk.push, failed, rejected]).toMatchObject([
    [1, 4],
    [{ record: 2, reason: 'Sink "push": Down.' }],
    [{ record: 3, reason: 'Bad.' }],
  ]);
});

it('takes a rejected result of allSettled for its reason, in a tapBatch', async () => {
  const push = (batch) => Promise.allSettled(batch.map(async (id) => id === 2 && raise(new Error('Down.'))));
  const { outputs, failed } = await throughStream([1, 2, 3], (all) =>
    all.stage('push', (steps) => steps.tapBatch(push)).write('out', 'jsonl'),
  );
  expect([outputs.out, failed.map(({ record }) => record)]).toEqual([[1, 3], [2]]);
});

it('does not take many answers of "unknown" for an outage', async () => {
  const rows = Array.from({ length: 200 }, (_, id) => ({ id, code: id === 77 ? 'known' : 'other' }));
  const from = async (code) => (code === 'known' ? 'found' : undefined);
  const { outputs } = await throughStream(rows, (all) =>
    all
      .stage('find', (steps) => steps.lookup({ key: ({ code }) => code, from, into: 'name', onMissing: 'fail' }))
      .write('out', 'jsonl'),
  );
  expect(outputs.out).toEqual([{ id: 77, code: 'known', name: 'found' }]);
});
