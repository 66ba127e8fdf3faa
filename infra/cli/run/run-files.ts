import { basename } from 'node:path';
import pMap from 'p-map';
import type { Report } from '../../../shared/client/index.ts';
import { findPipelineFile } from '../../bundling/pipeline-file.ts';
import { estimateCost } from '../../local/cost.ts';
import type { LocalPipeline } from '../../local/local-pipeline.ts';
import { checkFile } from '../check-file.ts';
import { EXIT } from '../exit-codes.ts';
import type { RunOptions } from '../run.ts';
import { printJson, say } from '../terminal.ts';
import { UsageError } from '../usage-error.ts';
import { withLocalPipeline } from '../with-local-pipeline.ts';
import { readWithFiles } from '../with-option.ts';
import { follow } from './follow.ts';
import { checkOutFolders, saveResults } from './out-folders.ts';
import { listWaiting, printRun, printTotals } from './summary.ts';

const FILES_AT_ONCE = 8;

/** Gives the exit code. */
export async function runFiles(entry: string, files: string[], options: RunOptions): Promise<number> {
  findPipelineFile(entry);
  await checkFiles(files);
  const objects = await readWithFiles(options.with);
  checkOutFolders(options.out, files);

  const chaos = options.chaos === undefined ? undefined : { seed: options.chaos };
  return withLocalPipeline(entry, { chaos, files: objects }, (local, signal) => runOn(local, files, options, signal));
}

async function checkFiles(files: string[]): Promise<void> {
  const byName = new Map<string, string>();
  for (const file of files) {
    await checkFile(file);
    const twin = byName.get(basename(file));
    if (twin) throw new UsageError(`${twin} and ${file} would share one folder of results. Run them apart.`);
    byName.set(basename(file), file);
  }
}

async function runOn({ client, cloud }: LocalPipeline, files: string[], options: RunOptions, signal: AbortSignal) {
  const { out, json, to } = options;
  const readers = Object.keys(client.deployment.prefixes);
  if (to !== undefined && !readers.includes(to)) throw new UsageError(`--to must be one of: ${readers.join(', ')}.`);

  const together = { concurrency: FILES_AT_ONCE, signal };
  const runIds = await pMap(files, async (file) => (await client.upload(file, { to })).runId, together);
  const reports = await follow(client, runIds, options, signal);
  const paths = await pMap(reports, (report, index) => saveResults(client, report, out, files[index]!), together);
  // The last functions are still announcing their runs, and their requests count too.
  await Promise.race([cloud.idle(), new Promise((resolve) => setTimeout(resolve, 1000).unref())]);

  const faults = cloud.faults();
  const totals = { requests: cloud.requests(), faults, costUsd: estimateCost(cloud.usage()).totalUsd };
  const write = json ? say : undefined;
  for (const [index, report] of reports.entries()) printRun(files[index]!, report, paths[index]!, write);
  printTotals(totals, write);
  await listWaiting(client, reports);

  const injected = Object.values(faults).reduce((sum, each) => sum + each, 0);
  if (json) printJson({ runs: reports, ...totals, faults: injected, faultsByKind: faults });
  return exitCodeOf(reports);
}

function exitCodeOf(reports: Report[]): number {
  if (reports.some(({ status }) => status === 'waiting')) return EXIT.approvalsWaiting;
  return reports.every(({ status }) => status === 'succeeded') ? EXIT.succeeded : EXIT.failed;
}
