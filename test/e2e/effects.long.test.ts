import { expect, it, onTestFinished } from 'vitest';
import { range } from '../support/results.ts';
import { usePipeline } from '../support/use-pipeline.ts';

const stack = usePipeline('test/e2e/pipelines/effects.ts', { leaseMs: 15_000, timeScale: 0.02 });

const rows = (ids, more) => ids.map((id) => ({ id, ...more }));
const keysOf = (runId) =>
  new Set(stack.callsOf(runId).flatMap(({ ids, keys }) => ids.map((id, index) => `${id} ${keys[index]}`)));

it('waits in the queue for as long as it is asked to, with the batch whole and the breaker closed', async () => {
  const delays = [];
  const stop = stack.intercept(({ stage, operation, input }) => {
    if (stage === 'guarded' && operation === 'SendMessageBatch')
      delays.push(...input.Entries.flatMap((entry) => entry.DelaySeconds ?? []));
  });
  onTestFinished(stop);
  stack.outside.answer = ({ runId }) => ({ wait: stack.callsOf(runId).length <= 2 && '30' });

  const { runId, report } = await stack.run(rows(range(16), { guarded: true }));
  expect([report.status, stack.callsOf(runId).map(({ ids }) => ids.length)]).toEqual(['succeeded', [16, 16, 16]]);
  expect(delays).toEqual([32, 32]);
});

it('redrives what an outage failed, under keys that a new upload has too', async () => {
  stack.outside.answer = () => ({ error: 'Wrong password.' });
  const { runId, failed } = await stack.run(rows(range(500)));
  expect(failed.filter(({ reason }) => reason.startsWith('Sink "push": Wrong password.'))).toHaveLength(500);
  expect(stack.callsOf(runId).length).toBeLessThan(30);

  stack.outside.answer = () => ({});
  expect((await stack.redrive(runId)).report.status).toBe('succeeded');
  const again = await stack.run(rows(range(500).reverse()));
  expect(keysOf(runId).size).toBe(500);
  expect(keysOf(again.runId)).toEqual(keysOf(runId));
});
