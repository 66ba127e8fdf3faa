import { spawnSync, type SpawnSyncReturns } from 'node:child_process';
import { existsSync, readFileSync } from 'node:fs';
import { join } from 'node:path';
import { buildSync } from 'esbuild';
import type { Topology } from '../../shared/graph/description.ts';
import { explainBuildFailure } from './build-failure.ts';
import { buildOptions } from './build-options.ts';
import { InvalidPipeline } from './invalid-pipeline.ts';
import { packageModule } from './package-files.ts';
import { findPipelineFile } from './pipeline-file.ts';
import type { TopologyReport } from './report-topology.ts';
import { scratchFolder } from './scratch-folder.ts';

const LOAD_TIMEOUT_SECONDS = 60;
const UNSETTLED_AWAIT_EXIT_CODE = 13;

/**
 * Reads the topology of the pipeline that a file exports. Constructs are built synchronously and a pipeline file may
 * await, so the file runs in a child process. Nothing is cached: a definition can depend on more than its own text.
 *
 * @throws InvalidPipeline when the file is missing, does not compile or does not export a valid pipeline.
 * @example
 * const { stages } = describePipeline('examples/retail/pipeline.ts');
 */
export function describePipeline(entry: string): Topology {
  const scratch = scratchFolder();
  try {
    const reportFile = join(scratch.path, 'report.json');
    const child = spawnSync(process.execPath, [buildReporter(entry, reportFile, scratch.path)], {
      stdio: 'ignore',
      timeout: LOAD_TIMEOUT_SECONDS * 1000,
      killSignal: 'SIGKILL',
    });
    if (!existsSync(reportFile)) throw explainSilence(entry, child);

    const report: TopologyReport = JSON.parse(readFileSync(reportFile, 'utf8'));
    if ('problem' in report) throw new InvalidPipeline(report.problem);
    return report.topology;
  } finally {
    scratch.remove();
  }
}

function buildReporter(entry: string, reportFile: string, folder: string): string {
  const quote = JSON.stringify;
  const contents = `
    import { reportTopology } from ${quote(packageModule('infra/bundling/report-topology'))};
    await reportTopology(${quote(entry)}, () => import(${quote(findPipelineFile(entry))}), ${quote(reportFile)});`;
  const outfile = join(folder, 'reporter.mjs');
  try {
    buildSync({ ...buildOptions(), stdin: { contents, resolveDir: folder }, absWorkingDir: folder, outfile });
  } catch (error) {
    throw explainBuildFailure(error, folder);
  }
  return outfile;
}

function explainSilence(entry: string, { error, status, signal }: SpawnSyncReturns<Buffer>): Error {
  if (error && 'code' in error && error.code === 'ETIMEDOUT') {
    return new InvalidPipeline(
      `${entry} was still loading after ${LOAD_TIMEOUT_SECONDS} s. Move slow work into a step.`,
    );
  }
  if (status === UNSETTLED_AWAIT_EXIT_CODE) return new InvalidPipeline(`${entry} awaits a promise that never settles.`);
  return error ?? new InvalidPipeline(`${entry} ended the process while loading (${signal ?? `exit code ${status}`}).`);
}
