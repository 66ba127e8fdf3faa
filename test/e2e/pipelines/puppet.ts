import { setTimeout as sleep } from 'node:timers/promises';
import { pipeline, Rejection } from 'millrace';
import { tellOutside } from '../../support/tell-outside.ts';

/** Each record says what its step does. */
const ACTS = {
  throw: () => Promise.reject(new Error('It broke.')),
  reject: () => Promise.reject(new Rejection('Not this one.')),
  tell: ({ id }, { run, idempotencyKey }) => tellOutside({ runId: run.id, id, idempotencyKey }),
  async linger({ id }, { run, signal, cleanUp }) {
    cleanUp(() => tellOutside({ runId: run.id, id, cleanedUp: signal.reason?.message }));
    await tellOutside({ runId: run.id, id });
    await sleep(60_000, undefined, { signal });
  },
};

const MAKES = {
  exotic: () => ({ at: new Date(86_400_000), big: 2n ** 70n, tags: new Set(['a']), none: undefined }),
  callback: () => ({ nested: [{ run() {} }] }),
  wide: ({ size }) => ({ text: '€'.repeat(size) }),
};

const cleanUp = ({ runId, status }) => tellOutside({ endOf: runId, status });

export default pipeline('puppet', { parcelSize: 10, capacity: 8, cleanUp }, (p) => {
  const checked = p
    .read()
    .stage('act', { timeout: '6s', inFlight: 2 }, (records) =>
      records
        .tap((record, context) => ACTS[record.act]?.(record, context))
        .map((record) => ({ id: record.id, ...MAKES[record.make]?.(record) })),
    )
    .stage('check', { concurrency: 2 }, (records) =>
      records.map(({ at, big, tags, ...rest }) =>
        at ? { ...rest, kinds: [at.getUTCDate(), typeof big, tags.has('a'), 'none' in rest] } : rest,
      ),
    );

  checked.write('records', 'jsonl');
  checked
    .reduce('sum', {
      initial: () => 0,
      add: (sum, { id }) => sum + id,
      combine: (a, b) => a + b,
      result: (sum) => ({ sum }),
    })
    .write('total', 'jsonl');
});
