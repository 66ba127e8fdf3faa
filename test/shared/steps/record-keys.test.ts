import { pipeline, Rejection, validate } from 'millrace';
import { describe, expect, it } from 'vitest';
import { raise, throughSteps, throughStream } from '../../support/one-stage.ts';

const idempotencyKey = ({ id }) => id;
const withIds = (...ids) => ids.map((id) => ({ id }));

/** Gives the key that each ID got from what `build` makes with the two ways of noting it. */
async function keysOf(records, build) {
  const keys = {};
  const one = ({ id }, context) => void (keys[id] = context.idempotencyKey);
  const many = (batch, { idempotencyKeys }) => batch.forEach(({ id }, index) => (keys[id] = idempotencyKeys[index]));
  await throughStream(records, (all) => build(all, { one, many }));
  return keys;
}

describe('an idempotency key from the record', () => {
  const policy = { idempotencyKey };
  // Receivers remember these, so they are pinned.
  const PINNED = { 1: 'f26f2f0638de65b8ce36dbf07a0e9c0b', 2: 'a653efa6ca656b39a910e0c503eece7c' };

  it.each([
    ['a sink', (all, { one }) => all.sink('bill', one, { policy })],
    ['an ordered sink', (all, { one }) => all.sink('bill', one, { policy, ordered: true })],
    ['a batch sink', (all, { many }) => all.sinkBatch('bill', many, { policy })],
    ['a destination', (all, { many }) => all.to('bill', { name: 'erp', deliver: many }, { policy })],
    [
      'a step with others before it',
      (all, { one }) =>
        all
          .stage('bill', (steps) =>
            steps
              .flatMap((row) => [row])
              .tap(String)
              .tap(one, policy),
          )
          .discard('done'),
    ],
  ])('is the same in %s, wherever the row stands', async (_, build) => {
    expect(await keysOf(withIds(1, 2), build)).toEqual(PINNED);
    expect(await keysOf(withIds(9, '2', 1), build)).toMatchObject(PINNED);
  });

  it('differs between stages and named steps, and is kept by a retry that changed the record', async () => {
    const keys = [];
    function note(row, context) {
      keys.push(context.idempotencyKey);
      if (context.attempt === 1) raise(new Error(`Changed ${row.id++}.`));
    }
    const own = { idempotencyKey: ({ id }) => [id, new Date(0)], retry: { attempts: 2 } };
    await throughStream(withIds(1), (all) =>
      all
        .stage('pay', (steps) => steps.tap(note, own).tap(note, { ...own, name: 'refund' }))
        .sink('tell', note, { policy: own }),
    );
    expect(keys.map((key) => keys.indexOf(key))).toEqual([0, 0, 2, 2, 4, 4]);
  });

  it('fails a record that has none, before any call', async () => {
    const called = [];
    const { failed } = await throughSteps(withIds(null, ' ', 3, {}, [undefined]), (all) =>
      all.tap(({ id }) => called.push(id), { ...policy, fallback: String }),
    );
    expect([called, failed.map(({ line }) => line)]).toEqual([[3], [1, 2, 4, 5]]);
    expect(failed[0].reason).toMatch(/^Step "tap-1": It has no idempotency key: .*got null\.$/);
  });

  it('is refused for two steps of a stage that have no name', () => {
    const twice = (steps) => steps.tap(String, policy).tap(String, policy);
    const { errors } = validate(() => pipeline('one', (p) => p.read().stage('pay', twice).discard('done')));
    expect(errors).toEqual([expect.stringContaining('Give the newer one a name.')]);
  });
});

it.each([
  ['an idempotency key', (key) => ({ policy: { idempotencyKey: key } })],
  ['the key of an ordered sink', (key) => ({ ordered: key })],
])('rejects a record when the function for %s throws a Rejection', async (_, optionsWith) => {
  const options = optionsWith(({ id }) => id ?? raise(new Rejection('No ID.')));
  const { status, sunk, rejected } = await throughStream(withIds(1, null, 3), (all) =>
    all.sink('bill', () => undefined, options),
  );
  expect([status, sunk.bill, rejected]).toMatchObject(['succeeded', withIds(1, 3), [{ line: 2, reason: 'No ID.' }]]);
});
