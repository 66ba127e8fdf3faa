import { expect, it } from 'vitest';
import { published } from '../destinations/arrivals.ts';
import { expectOnce } from '../destinations/lossy-deliveries.ts';
import { range } from '../support/results.ts';
import { usePipeline } from '../support/use-pipeline.ts';

// At its end this checks that no function lacked a grant.
const stack = usePipeline('test/e2e/pipelines/own-parts.ts', { chaos: { seed: 12 } });

it("reads, writes and loads through a user's own format and destination, under chaos", async () => {
  const lines = range(40).map((id) => `id=${id}&amount=${id}.50\n`);
  const { runId, report, texts, rejected } = await stack.run(`${lines.join('')}nonsense\n`, { name: 'paid.pairs' });

  expect([report.status, rejected]).toMatchObject(['succeeded', [{ line: 41, reason: 'The line has no pair.' }]]);
  expect(texts['checked.pairs']).toBe(`# id amount\n${lines.join('')}`);
  const payments = range(40).map((id) => ({ id, amount: id * 100 + 50 }));
  expectOnce(await published(stack, 'staged')({ runId }), payments);
  expect(Object.keys(stack.cloud.faults())).not.toEqual([]);
});

it('reads a format that cuts its own bytes, under chaos', async () => {
  const { ids } = await stack.run(Buffer.from([1, ...range(20)]), { name: 'ids.packed', to: 'packed' });
  expect(ids).toEqual(range(20).map((id) => ({ id })));
});
