import { pipeline, RetryAfter } from 'millrace';
import { tellOutside } from '../../support/tell-outside.ts';

async function push(batch, { run, idempotencyKeys: keys }) {
  const { wait } = await tellOutside({ runId: run.id, ids: batch.map(({ id }) => id), keys });
  if (wait) throw new RetryAfter(wait);
}

export default pipeline('effects', (p) => {
  const policy = { idempotencyKey: ({ id }) => id };
  const { guarded, rest } = p.read().route({ guarded: (row) => row.guarded });
  guarded.sinkBatch('guarded', push, { policy: { breaker: { failures: 1, openFor: '1h' } } });
  rest.sinkBatch('push', push, { policy });
});
