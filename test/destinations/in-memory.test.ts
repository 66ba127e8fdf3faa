import { pipeline, Rejection, resource, Unfit } from 'millrace';
import { runPipeline, runStage } from 'millrace/testing';
import { describe, expect, it, vi } from 'vitest';
import { Staging } from './pipelines/staging.ts';

const define = (destination, options) =>
  pipeline('orders', (p) => p.read().to('booked', { name: 'erp', ...destination }, options));
const run = (destination, options) => runPipeline(define(destination, options), [1, 2, 3]);
const reasons = (listed) => listed.map(({ line, reason }) => [line, reason]);

describe('deliver', () => {
  it('gets batches of encoded items, each with a key of its own', async () => {
    const deliver = vi.fn();
    const { status, sunk } = await run({ batchSize: 2, encode: (id) => `#${id}`, deliver });
    expect([status, sunk.booked]).toEqual(['succeeded', [1, 2, 3]]);
    expect(deliver.mock.calls.map(([items]) => items)).toEqual([['#1', '#2'], ['#3']]);
    expect(new Set(deliver.mock.calls.flatMap(([, context]) => context.idempotencyKeys)).size).toBe(3);
  });

  it('keeps items, keys and results in step when encode throws on one', async () => {
    const keysOf = (deliver) => deliver.mock.calls[0][1].idempotencyKeys;
    const [whole, gapped] = [vi.fn(), vi.fn(() => [undefined, new Rejection('No account.')])];
    await run({ deliver: whole });
    const { failed, rejected, sunk } = await run({ encode: (id) => (id === 1 ? id.no.such : id), deliver: gapped });
    expect(keysOf(gapped)).toEqual(keysOf(whole).slice(1));
    expect([failed[0].line, sunk.booked, reasons(rejected)]).toEqual([1, [2], [[3, 'No account.']]]);
  });

  it('is not given the promises of an async encode', async () => {
    const deliver = vi.fn();
    const { failed } = await run({ encode: async (id) => (id === 1 ? id.no.such : id), deliver });
    expect(failed.map(({ reason }) => reason)).toEqual(Array(3).fill(expect.stringContaining('cannot be async')));
    expect(deliver).not.toHaveBeenCalled();
  });

  it('gets again only the items that it gave an error for', async () => {
    const deliver = vi.fn().mockReturnValueOnce([undefined, new Error('Busy.'), undefined]);
    expect((await run({ deliver })).status).toBe('succeeded');
    expect(deliver.mock.calls.map(([items]) => items)).toEqual([[1, 2, 3], [2]]);
  });

  it.each([
    ['allSettled', (ids) => Promise.allSettled(ids.map((id) => (id === 2 ? Promise.reject('Down.') : id))), [2]],
    ['one error for all', () => new Error('Down.'), [1, 2, 3]],
  ])('fails what it reports with %s', async (_, deliver, lines) => {
    const { status, failed } = await run({ deliver });
    expect([status, reasons(failed)]).toEqual(['partial', lines.map((line) => [line, 'Sink "booked": Down.'])]);
  });

  it('fails a batch that it gives too few results for', async () => {
    const { failed } = await run({ deliver: () => [] });
    expect(failed.map(({ reason }) => reason)).toEqual(Array(3).fill(expect.stringContaining('its 3 items, got 0.')));
  });

  it.each([undefined, { retry: { attempts: 5 } }])(
    'is not sent an unfit item again, with the policy %j',
    async (policy) => {
      const deliver = vi.fn((ids) => ids.map((id) => id === 2 && new Unfit('Too long.')));
      expect(reasons((await run({ deliver }, { policy })).failed)).toEqual([[2, 'Sink "booked": Too long.']]);
      expect(deliver).toHaveBeenCalledOnce();
    },
  );
});

describe('a transaction', () => {
  class Journal {
    name = 'journal';
    calls = [];
    prepare({ transactionId }) {
      this.calls.push(`prepare ${transactionId}`);
    }
    deliver(ids, { uses }) {
      this.calls.push(`deliver ${ids.join()} ${uses.account}`);
      return ids.map((id) => id < 0 && new Unfit('It is negative.'));
    }
    commit({ loadId, records, uses }) {
      this.calls.push(`commit ${loadId} ${records} ${uses.account}`);
    }
    abort({ transactionId }) {
      this.calls.push(`abort ${transactionId}`);
    }
  }
  const Account = resource('account', { setUp: () => 'real' });
  const options = { provide: [Account.is('fake')] };
  const into = (journal) => pipeline('orders', (p) => p.read().to('booked', journal, { uses: { account: Account } }));

  it('is committed with what the test provides', async () => {
    const journal = new Journal();
    expect((await runPipeline(into(journal), [1, 2], options)).sunk).toEqual({ booked: [1, 2] });
    expect(journal.calls).toEqual(['prepare test/booked/1', 'deliver 1,2 fake', 'commit test/booked 2 fake']);
  });

  it('has a key for each copy of a record, and an ID for each stage of one destination', async () => {
    const [deliver, commit] = [vi.fn(), vi.fn()];
    const definition = pipeline('orders', (p) => {
      const ids = p.read();
      const copies = p.merge(
        ids,
        ids.stage('twice', (steps) => steps.flatMap((id) => [id, id])),
        ids.stage('same', (steps) => steps.map((id) => id)),
      );
      for (const name of ['north', 'south']) copies.to(name, { name: 'erp', deliver, commit });
    });
    await runPipeline(definition, [1, 2]);
    expect(new Set(deliver.mock.calls.flatMap(([, context]) => context.idempotencyKeys)).size).toBe(16);
    expect(commit.mock.calls.flat()).toMatchObject([
      { transactionId: 'test/north/1', records: 8 },
      { transactionId: 'test/south/1', records: 8 },
    ]);
  });

  it('is aborted for one rejected record when the tolerance is 0', async () => {
    const [commit, abort] = [vi.fn(), vi.fn()];
    const deliver = (ids) => ids.map((id) => id === 2 && new Rejection('No account.'));
    const strict = pipeline('orders', { tolerance: { count: 0 } }, (p) =>
      p.read().to('booked', { name: 'erp', deliver, commit, abort }),
    );
    expect((await runPipeline(strict, [1, 2])).status).toBe('failed');
    expect([commit.mock.calls.length, abort.mock.calls.length]).toEqual([0, 1]);
  });

  it('is aborted when a record fails', async () => {
    const journal = new Journal();
    expect((await runStage(into(journal), 'booked', [1, -2], options)).status).toBe('partial');
    expect(journal.calls.slice(2)).toEqual(['abort test/booked/1']);
  });
});

describe('a destination that needs a table or a queue', () => {
  const huge = { id: 'b', padding: 'x'.repeat(1_100_000) };

  it.each([
    ['toQueue', (records) => records.toQueue('booked')],
    ['a transaction', (records) => records.to('booked', new Staging('booked'))],
  ])('only encodes, for %s', async (_, end) => {
    const definition = pipeline('orders', (p) => end(p.read()));
    expect((await runPipeline(definition, [{ id: 'a' }])).status).toBe('succeeded');
    const { sunk, failed } = await runPipeline(definition, [{ id: 'a' }, huge]);
    expect([sunk.booked, failed.map(({ line }) => line)]).toEqual([[{ id: 'a' }], [2]]);
  });
});
