import { InvalidPipeline } from '../bundling/invalid-pipeline.ts';
import type { Log } from '../local/local-cloud.ts';
import type { LocalPipeline, LocalPipelineOptions } from '../local/local-pipeline.ts';
import { describeLog } from './function-logs.ts';
import { interruptible } from './interruptible.ts';
import { say, showProgress } from './terminal.ts';

const FAILED_START = 'The function failed to start:';

/** Runs a command on a local cloud that is gone afterwards, also after Ctrl-C. Gives the exit code. */
export function withLocalPipeline(
  entry: string,
  options: LocalPipelineOptions,
  command: (local: LocalPipeline, signal: AbortSignal) => Promise<number>,
): Promise<number> {
  return interruptible(async (controller) => {
    const { signal } = controller;

    function onLog(log: Log): void {
      if (signal.aborted) return;
      // Every function loads the pipeline file, so none would be left to end the run.
      if (log.line.startsWith(FAILED_START)) return controller.abort(new InvalidPipeline(`${entry}: ${log.line}`));
      for (const line of describeLog(log, entry)) say(line);
    }

    (process.stderr.isTTY ? showProgress : say)('Starting the local cloud…');
    const { startLocalPipeline } = await import('../local/local-pipeline.ts');
    const local = await startLocalPipeline(entry, { onLog, onWarning: say, ...options });
    try {
      signal.throwIfAborted();
      return await command(local, signal);
    } finally {
      await local.close();
    }
  });
}
