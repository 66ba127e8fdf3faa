import { setTimeout as sleep } from 'node:timers/promises';
import { pipeline, Rejection } from 'millrace';
import { tellOutside } from '../../support/tell-outside.ts';

const ask = (record, { run, idempotencyKey }) => tellOutside({ runId: run.id, record, idempotencyKey });

async function* balances(records) {
  const state = { balance: 0 };
  for await (const { id, act } of records) {
    state.balance += id;
    if (act === 'throw') throw new Error('It broke.');
    if (act === 'reject') throw new Rejection('Not this one.');
    if (act === 'stop') return;
    yield Object.assign(state, { id });
  }
  yield { closing: state.balance };
}

// Slices hold two parcels of five, so that every gather has to resume.
export default pipeline('shaping', { parcelSize: 5, capacity: 8 }, (p) => {
  const records = p.read().stage('prepare', (all) =>
    all.when(
      ({ asks }) => asks,
      (asking) => asking.tap(ask),
    ),
  );
  const { batch, group, timed, transform, ordered, rest } = records.route(
    Object.fromEntries(
      ['batch', 'group', 'timed', 'transform', 'ordered'].map((name) => [name, ({ to }) => to === name]),
    ),
  );

  const batches = batch.batch('batches', { size: 7 });
  batches.write('batches', 'jsonl');
  batches.stage('apart', (all) => all.tap(ask).unbatch()).write('unbatched', 'jsonl');

  group.groupAdjacent('groups', ({ key }) => key.toString(), { maxSize: 20 }).write('groups', 'jsonl');
  transform.transform('balances', balances).write('balances', 'jsonl');
  timed.batch('timed', { size: 4, maxWait: '1s' }).sink('timed-sink', ask);

  ordered.sink(
    'in-order',
    async (record, context) => {
      await sleep((record.id * 7) % 5);
      if ((await ask(record, context)).exit) process.exit(3);
    },
    { ordered: ({ key }) => key, concurrency: 3, policy: { retry: { attempts: 2, delay: '3s' } } },
  );
  rest.discard('unused');
});
