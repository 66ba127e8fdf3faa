import { join } from 'node:path';
import { afterAll, beforeAll, describe, expect, it } from 'vitest';
import { follow } from '../../../infra/cli/run/follow.ts';
import { estimateCost } from '../../../infra/local/cost.ts';
import { startLocalPipeline } from '../../../infra/local/local-pipeline.ts';
import { projectUsage } from '../../../infra/local/projection.ts';
import { sampleOf } from '../../../infra/local/sample.ts';

const [FEW, MANY] = [100, 2000];

async function run({ client, cloud }, rows) {
  const { runId } = await client.send(Array.from({ length: rows }, (_, id) => ({ id: `order-${id}` })));
  const [report] = await follow(client, [runId], { decide: 'approve' }, new AbortController().signal);
  await cloud.idle();
  expect(report).toMatchObject({ status: 'succeeded', read: rows });
  return report;
}

describe.for([
  ['sinks behind one approval of the run', 'signed-off.ts'],
  ['gathers and approvals behind a reduce', 'totalled.ts'],
])('a projection of %s', ([, file]) => {
  let local, sample;

  beforeAll(async () => {
    const entry = join(import.meta.dirname, 'pipelines', file);
    const { default: pipeline } = await import(entry);
    // No lease is renewed, so the counts do not depend on the machine's speed.
    local = await startLocalPipeline(entry, { leaseMs: 600_000, maxInstances: 1 });
    sample = await sampleOf(local, await run(local, FEW), pipeline.settings.parcelSize);
    await run(local, MANY);
  }, 240_000);

  afterAll(() => local?.close());

  it.for(['Lambda invocations', 'SQS', 'DynamoDB writes', 'Step Functions'])(
    'has the %s to within a quarter',
    (item) => {
      const quantityIn = (usage) => estimateCost(usage).lines.find((line) => line.item === item).quantity;
      const counted = quantityIn(local.cloud.usage()) - quantityIn(sample.usage);
      expect(Math.abs(quantityIn(projectUsage(sample, MANY)) / counted - 1)).toBeLessThan(0.25);
    },
  );
});
