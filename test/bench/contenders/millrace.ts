import { join } from 'node:path';
import { buffer } from 'node:stream/consumers';
import { synthesize } from '../../../infra/constructs/synthesize.ts';
import { connect } from '../../../shared/client/index.ts';
import { measure, onCloud } from '../on-cloud.ts';
import { fingerprint } from '../results.ts';

export const RETAIL = join(import.meta.dirname, '../../../examples/retail/pipeline.ts');

export function synthesizeIn(scratch, entry = RETAIL) {
  return synthesize({ entry, outdir: join(scratch, 'millrace.out') });
}

export function onPipeline(assembly, use) {
  return onCloud(assembly, async (cloud) =>
    use(await connect({ stack: assembly.stackName, aws: cloud.clientConfig }), cloud),
  );
}

export async function succeeded(client, runId) {
  const report = await client.wait(runId, { orWaiting: true });
  if (report.status !== 'succeeded') throw new Error(`A run is ${report.status}: ${JSON.stringify(report)}`);
  return report;
}

export async function resultsOf(client, runId) {
  await succeeded(client, runId);
  const files = ['lines.jsonl', 'rejected.jsonl', 'by-country.csv'];
  const [lines, rejected, byCountry] = await Promise.all(
    files.map(async (file) => buffer(await client.open(runId, file))),
  );
  return fingerprint({ lines, rejected, byCountry }, { ordered: true });
}

/** The retail example as it ships. */
export function millrace(assembly) {
  return (csv) =>
    onPipeline(assembly, async (client, cloud) => {
      const { runId } = await client.upload({ name: 'rows.csv', body: csv });
      return { figures: await measure(cloud), results: await resultsOf(client, runId) };
    });
}
