import { writeFileSync } from 'node:fs';
import type { Topology } from '../../shared/graph/description.ts';
import { InvalidPipeline } from './invalid-pipeline.ts';
import { type ImportDefinition, loadPipeline } from './load-pipeline.ts';

export type TopologyReport = { topology: Topology } | { problem: string };

/**
 * The whole work of the child process that `describePipeline` starts. The report goes to a file because the pipeline
 * may print, and the process exits outright because the pipeline may leave timers or sockets open.
 */
export async function reportTopology(entry: string, load: ImportDefinition, reportFile: string): Promise<never> {
  const finish = (report: TopologyReport): never => {
    writeFileSync(reportFile, JSON.stringify(report));
    process.exit(0);
  };
  process.on('uncaughtException', (error) => finish({ problem: `${entry} threw while loading: ${String(error)}` }));

  try {
    return finish({ topology: (await loadPipeline(entry, load)).topology });
  } catch (error) {
    if (error instanceof InvalidPipeline) return finish({ problem: error.message });
    throw error;
  }
}
