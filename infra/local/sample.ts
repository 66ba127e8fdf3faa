import type { Report } from '../../shared/runs/report.ts';
import { readSlices } from '../../shared/runs/slices.ts';
import type { LocalPipeline } from './local-pipeline.ts';
import type { Sample } from './projection.ts';

/** Gathers what a projection needs. The run has to be the only one that the local cloud has had. */
export async function sampleOf(local: LocalPipeline, report: Report, parcelSize: number): Promise<Sample> {
  const { client, cloud, topology } = local;
  const { runs, parcels } = client.services;
  // The finisher is still announcing the run, and its requests count too.
  await cloud.idle();

  const { ref } = (await runs.find(report.runId))!;
  const { plan } = (await runs.progress(ref))!;
  const slices: Sample['slices'] = [];
  for await (const { nodes } of readSlices(parcels, ref, plan.feeds[0]!)) slices.push(nodes);

  const approvalStages = topology.stages.filter(({ kind }) => kind === 'approval').map(({ name }) => name);
  return { rows: report.read, slices, approvalStages, parcelSize, sliceSize: plan.sliceSize, usage: cloud.usage() };
}
