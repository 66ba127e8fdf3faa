import { writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { setTimeout as sleep } from 'node:timers/promises';
import { runPipeline } from 'millrace/testing';
import { scratchFolder } from '../../../infra/bundling/scratch-folder.ts';
import { startLocalPipeline } from '../../../infra/local/local-pipeline.ts';
import { resultsOf, toJsonLines } from '../../support/results.ts';
import { compare } from './compare.ts';
import { rowsOf } from './graphs.ts';
import { patienceWith } from './patience.ts';
import { pipelineOf } from './pipeline-of.ts';
import { APPROVER, isRefused } from './rules.ts';
import { computeInSequence } from './sequential.ts';
import { racesIn } from './stall.ts';
import { worldIn, worldInMemory } from './worlds.ts';

/** No step fails a record after the second revision. */
const MOST_REVISIONS = 3;
const APPROVE_EVERY_MS = 250;

/** Notes in `summaries` what it is shown of a whole run. */
function answerTo({ nodes }, record, stage, summaries) {
  const { kind, refuses = isRefused(record) } = nodes.find(({ name }) => name === stage);
  if (kind === 'approveRun') summaries[stage] = record;
  return refuses ? 'reject' : 'approve';
}

function problemsOf(runs, warnings = []) {
  const gathered = (list) => runs.flatMap((run, index) => (run[list] ?? []).map((text) => `file ${index}, ${text}`));
  return {
    lost: gathered('lost'),
    doubled: gathered('doubled'),
    hung: gathered('hung'),
    differences: [...gathered('differences'), ...warnings],
  };
}

/** Takes each file of a graph through `runPipeline`, and gives what went wrong. */
export async function trialInMemory(graph) {
  const runs = [];
  for (const file of graph.files) {
    const [rows, world, summaries] = [rowsOf(graph, file), worldInMemory(), {}];
    const decide = (record, stage) => answerTo(graph, record, stage, summaries);
    const { outputs, ...result } = await runPipeline(pipelineOf(graph, world), rows, { decide });
    const texts = Object.entries(outputs).map(([name, records]) => [`${name}.jsonl`, toJsonLines(records)]);
    const revisions = [{ ...outputs, ...result, texts: Object.fromEntries(texts) }];
    runs.push(compare(graph, { revisions, deliveries: world.received(), summaries }, computeInSequence(graph, rows)));
  }
  return problemsOf(runs);
}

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
    const summaries = {};
    const summariesOf = (runId) => (summaries[runId] ??= {});
    const around = { client, signal: patience.signal, world: worldIn(scratch.path, graph), summariesOf };
    const checks = graph.files.map((file) => check(graph, file, around));
    const runs = await whileApproving(graph, Promise.all(checks), around, approvesLast);
    return {
      problems: problemsOf(runs, warnings),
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
    `import { worldIn } from ${JSON.stringify(join(import.meta.dirname, 'worlds.ts'))};`,
    `const graph = ${JSON.stringify(graph)};`,
    `export default pipelineOf(graph, worldIn(${JSON.stringify(folder)}, graph));`,
  ];
  writeFileSync(file, source.join('\n'));
  return file;
}

/** Uploads a file, and redrives its run for as long as it has failed records. */
async function check(graph, file, { client, signal, world, summariesOf }) {
  const rows = rowsOf(graph, file);
  const { runId } = await client.upload({ name: `${graph.files.indexOf(file)}.jsonl`, body: toJsonLines(rows) });

  const revisions = [];
  for (let redrives = 0; ; redrives++) {
    const report = await client.wait(runId, { signal }).catch((error) => {
      if (!signal.aborted) throw error;
    });
    if (!report) return { redrives, hung: [`revision ${redrives + 1}`] };

    revisions.push(await resultsOf(client, report));
    if (report.failed === 0 || revisions.length === MOST_REVISIONS) {
      const seen = { revisions, deliveries: world.received(runId), summaries: summariesOf(runId) };
      return { redrives, ...compare(graph, seen, computeInSequence(graph, rows)) };
    }
    await client.redrive(runId);
  }
}

/** Answers approvals as they come or, with `last`, once nothing else is left of their run. */
async function whileApproving(graph, work, { client, summariesOf }, last) {
  const ended = work.then(() => true);
  while (!(await Promise.race([ended, sleep(APPROVE_EVERY_MS, false)]))) {
    for await (const { id, runId, record, stage } of client.approvals()) {
      if (last && (await client.status(runId)).status !== 'waiting') continue;
      await client.decide(id, answerTo(graph, record, stage, summariesOf(runId)), { by: APPROVER });
    }
  }
  return work;
}
