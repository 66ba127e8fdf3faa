import type { Feed } from '../../shared/ledger/plan.ts';
import type { Report } from '../../shared/records/report.ts';
import { readSlices } from '../../shared/ledger/slices.ts';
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
  const feeds: Sample['feeds'] = [];
  for (const feed of growingWithRows(plan.feeds)) {
    const slices = [];
    for await (const { nodes } of readSlices(parcels, ref, feed)) slices.push(nodes);
    feeds.push(slices);
  }

  const approvalStages = topology.stages.filter(({ primitive }) => primitive === 'wait').map(({ name }) => name);
  return { rows: report.read, feeds, approvalStages, parcelSize, sliceSize: plan.sliceSize, usage: cloud.usage() };
}

/** The source, and the gathers that its records reach without passing a reduce. */
function growingWithRows([source, ...gathers]: Feed[]): Feed[] {
  const growing = [source!];
  for (const gather of gathers) {
    if (gather.does !== 'folds' && growing.some((feed) => feed.gathers.includes(gather.name))) growing.push(gather);
  }
  return growing.filter(({ does }) => does !== 'summary');
}
