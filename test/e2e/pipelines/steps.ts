import { setTimeout as sleep } from 'node:timers/promises';
import { field, pipeline, resource, row } from 'millrace';
import { z } from 'zod';
import { tellOutside } from '../../support/tell-outside.ts';

const tell = (what, { run }, more) => tellOutside({ runId: run.id, what, ...more });
const ids = (records) => records.map(({ id }) => id);

const Checked = row({
  id: field.integer(),
  code: field.text({ case: 'upper', collapseSpaces: true }),
  due: field.date({ min: { value: '2026-01-01', message: 'too long ago' } }),
  tags: z.array(z.string().min(2, 'too short')),
});

async function load(keys, context) {
  await tell('load', context, { keys });
  return new Map(keys.flatMap((key) => (key === 0 ? [] : [[key, `name ${key}`]])));
}

const contenders = [
  (_, context) => {
    context.cleanUp(() => context.signal.aborted && tell('lost', context));
    return sleep(60_000, 'slow', { signal: context.signal });
  },
  () => Promise.reject(new Error('Down.')),
  () => sleep(1, 'quick'),
];

async function push(batch, context) {
  const { refused = [] } = await tell('push', context, { ids: ids(batch) });
  return batch.map(({ id }) => (refused.includes(id) ? new Error('Refused.') : undefined));
}

async function setUp() {
  if ((await tellOutside({ settingUp: true })).hangs) await new Promise(() => undefined);
}

export default pipeline('steps', { parcelSize: 20 }, (p) => {
  const names = ['check', 'look', 'race', 'push', 'order', 'stuck'];
  const is = Object.fromEntries(names.map((name) => [name, (record) => record.to === name]));
  const { push: pushed, order, stuck, rest } = p.read().route({ push: is.push, order: is.order, stuck: is.stuck });

  rest
    .stage('work', { concurrency: 2 }, (steps) =>
      steps
        .when(is.look, (some) => some.lookup({ key: ({ id }) => id % 7, load, into: 'name', batchSize: 4 }))
        .when(is.race, (some) => some.race(contenders))
        .when(is.check, (some) => some.validate(Checked)),
    )
    .write('worked', 'jsonl');

  pushed.sinkBatch('push', push, { size: { min: 2, max: 8 }, atOnce: 1 });
  stuck.sink('stuck', () => undefined, { timeout: '5s', uses: { db: resource('db', { setUp }) } });
  order.sink('in-order', ({ id }, context) => tell('order', context, { id }), { ordered: true });
});
