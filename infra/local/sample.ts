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
  const totals = plan.feeds.filter(({ does }) => does === 'folds').flatMap(({ name, gathers }) => [name, ...gathers]);
  const feeds: Sample['feeds'] = [];
  for (const feed of plan.feeds.filter(({ name, does }) => does !== 'summary' && !totals.includes(name))) {
    const slices = [];
    for await (const { nodes } of readSlices(parcels, ref, feed)) slices.push(nodes);
    feeds.push(slices);
  }

  const approvalStages = topology.stages.filter(({ kind }) => kind === 'approval').map(({ name }) => name);
  return { rows: report.read, feeds, approvalStages, parcelSize, sliceSize: plan.sliceSize, usage: cloud.usage() };
}
