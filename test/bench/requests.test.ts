import { afterAll, beforeAll, expect, it } from 'vitest';
import pipeline from '../../examples/retail/pipeline.ts';
import { estimateCost } from '../../infra/local/cost.ts';
import { startLocalPipeline } from '../../infra/local/local-pipeline.ts';
import { projectUsage } from '../../infra/local/projection.ts';
import { sampleOf } from '../../infra/local/sample.ts';
import { RETAIL, succeeded } from './contenders/millrace.ts';
import { retailCsv } from './retail-rows.ts';

const [FEW, MANY] = [1000, 40_000];
const sum = (counts) => Object.values(counts).reduce((total, count) => total + count, 0);

let local, sample, afterFew, afterBoth;

async function run(rows) {
  const { runId } = await local.client.upload({ name: `${rows}.csv`, body: retailCsv(rows) });
  const report = await succeeded(local.client, runId);
  await local.cloud.idle();
  expect(report.read).toBe(rows);
  return report;
}

beforeAll(async () => {
  // No lease is renewed, so the counts do not depend on the machine's speed.
  local = await startLocalPipeline(RETAIL, { leaseMs: 600_000, maxInstances: 1 });
  sample = await sampleOf(local, await run(FEW), pipeline.settings.parcelSize);
  afterFew = local.cloud.requests();
  await run(MANY);
  afterBoth = local.cloud.requests();
}, 240_000);

afterAll(() => local?.close());

it('takes a file of one parcel through in at most 90 requests', () => {
  expect(sum(afterFew)).toBeLessThanOrEqual(90);
});

it('makes at most 8 requests for each 1,000 rows of a large file', () => {
  expect(sum(afterBoth) - sum(afterFew)).toBeLessThanOrEqual((8 * MANY) / 1000);
});

it('starts no execution when no row needs approval', () => {
  expect(afterBoth.states).toBe(0);
});

it.for(['Lambda invocations', 'SQS', 'S3 writes and listings', 'S3 reads', 'DynamoDB writes', 'DynamoDB reads'])(
  "projects the large file's %s from the small one to within a quarter",
  (item) => {
    const quantityIn = (usage) => estimateCost(usage).lines.find((line) => line.item === item).quantity;
    const counted = quantityIn(local.cloud.usage()) - quantityIn(sample.usage);
    expect(Math.abs(quantityIn(projectUsage(sample, MANY)) / counted - 1)).toBeLessThan(0.25);
  },
);
