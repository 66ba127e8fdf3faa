import { join } from 'node:path';
import { afterAll, beforeAll, expect, it } from 'vitest';
import { follow } from '../../../infra/cli/run/follow.ts';
import { estimateCost } from '../../../infra/local/cost.ts';
import { startLocalPipeline } from '../../../infra/local/local-pipeline.ts';
import { projectUsage } from '../../../infra/local/projection.ts';
import { sampleOf } from '../../../infra/local/sample.ts';
import pipeline from './pipelines/signed-off.ts';

const [FEW, MANY] = [100, 2000];
let local, sample;

async function run(rows) {
  const { runId } = await local.client.send(Array.from({ length: rows }, (_, id) => ({ id: `order-${id}` })));
  const [report] = await follow(local.client, [runId], { decide: 'approve' }, new AbortController().signal);
  await local.cloud.idle();
  expect(report).toMatchObject({ status: 'succeeded', read: rows });
  return report;
}

beforeAll(async () => {
  // No lease is renewed, so the counts do not depend on the machine's speed.
  const entry = join(import.meta.dirname, 'pipelines/signed-off.ts');
  local = await startLocalPipeline(entry, { leaseMs: 600_000, maxInstances: 1 });
  sample = await sampleOf(local, await run(FEW), pipeline.settings.parcelSize);
  await run(MANY);
}, 240_000);

afterAll(() => local?.close());

it.for(['Lambda invocations', 'SQS', 'DynamoDB writes', 'Step Functions'])(
  'projects the %s of sinks behind one approval of the run to within a quarter',
  (item) => {
    const quantityIn = (usage) => estimateCost(usage).lines.find((line) => line.item === item).quantity;
    const counted = quantityIn(local.cloud.usage()) - quantityIn(sample.usage);
    expect(Math.abs(quantityIn(projectUsage(sample, MANY)) / counted - 1)).toBeLessThan(0.25);
  },
);
