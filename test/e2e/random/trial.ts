import { writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { setTimeout as sleep } from 'node:timers/promises';
import { scratchFolder } from '../../../infra/bundling/scratch-folder.ts';
import { startLocalPipeline } from '../../../infra/local/local-pipeline.ts';
import { resultsOf, toJsonLines } from '../../support/results.ts';
import { compare } from './compare.ts';
import { rowsOf } from './graphs.ts';
import { patienceWith } from './patience.ts';
import { APPROVER, isRefused } from './rules.ts';
import { computeInSequence } from './sequential.ts';
import { racesIn } from './stall.ts';

/** No step fails a record after the second revision. */
const MOST_REVISIONS = 3;
const APPROVE_EVERY_MS = 250;

/** Runs all the files of a graph at once under chaos, and gives what went wrong and what was injected. */
export async function trial(graph, seed, { maxInstances = 4, approvesLast = false } = {}) {
  const scratch = scratchFolder();
  const warnings = [];
  let local;
  let patience;
  try {
    local = await startLocalPipeline(writePipelineFile(graph, scratch.path), {
      chaos: { seed },
      deliverTwice: graph.deliverTwice,
      maxInstances,
      onWarning: (warning) => warnings.push(warning),
    });
    const { client, cloud } = local;
    patience = patienceWith(cloud);
    const checks = graph.files.map((file) => check(graph, file, client, patience.signal));
    const runs = await whileApproving(client, Promise.all(checks), approvesLast);
    const gathered = (list) => runs.flatMap((run, index) => (run[list] ?? []).map((text) => `file ${index}, ${text}`));
    return {
      problems: {
        lost: gathered('lost'),
        doubled: gathered('doubled'),
        hung: gathered('hung'),
        differences: [...gathered('differences'), ...warnings],
      },
      faults: cloud.faults(),
      races: racesIn(scratch.path),
      redrives: runs.reduce((sum, run) => sum + run.redrives, 0),
    };
  } finally {
    patience?.end();
    await local?.close();
    scratch.remove();
  }
}

function writePipelineFile(graph, folder) {
  const file = join(folder, 'pipeline.ts');
  const source = [
    `import { pipelineOf } from ${JSON.stringify(join(import.meta.dirname, 'pipeline-of.ts'))};`,
    `export default pipelineOf(${JSON.stringify(graph)}, ${JSON.stringify(folder)});`,
  ];
  writeFileSync(file, source.join('\n'));
  return file;
}

/** Uploads a file, and redrives its run for as long as it has failed records. */
async function check(graph, file, client, signal) {
  const rows = rowsOf(graph, file);
  const { runId } = await client.upload({ name: `${graph.files.indexOf(file)}.jsonl`, body: toJsonLines(rows) });

  const revisions = [];
  for (let redrives = 0; ; redrives++) {
    const report = await client.wait(runId, { signal }).catch((error) => {
      if (!signal.aborted) throw error;
    });
    if (!report) return { redrives, hung: [`revision ${redrives + 1}`] };

    revisions.push(await resultsOf(client, report));
    if (report.status !== 'partial' || revisions.length === MOST_REVISIONS) {
      return { redrives, ...compare(revisions, computeInSequence(graph, rows)) };
    }
    await client.redrive(runId);
  }
}

/** Answers approvals as they come or, with `last`, once nothing else is left of their run. */
async function whileApproving(client, work, last) {
  const ended = work.then(() => true);
  while (!(await Promise.race([ended, sleep(APPROVE_EVERY_MS, false)]))) {
    for await (const { id, runId, record } of client.approvals()) {
      if (last && (await client.status(runId)).status !== 'waiting') continue;
      await client.decide(id, isRefused(record) ? 'reject' : 'approve', { by: APPROVER });
    }
  }
  return work;
}
