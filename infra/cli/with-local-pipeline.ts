import type { LocalPipeline, LocalPipelineOptions } from '../local/local-pipeline.ts';
import { logPrinter } from './function-logs.ts';
import { interruptible } from './interruptible.ts';
import { say, showProgress } from './terminal.ts';

/** Runs a command on a local cloud that is gone afterwards, also after Ctrl-C. Gives the exit code. */
export function withLocalPipeline(
  entry: string,
  options: LocalPipelineOptions,
  command: (local: LocalPipeline, signal: AbortSignal) => Promise<number>,
): Promise<number> {
  return interruptible(async (interrupted) => {
    // Every function loads the pipeline file, so once one cannot, none may be left to end the run.
    const unloadable = new AbortController();
    const onFailedStart = (error: Error) => unloadable.abort(error);
    const signal = AbortSignal.any([interrupted, unloadable.signal]);
    const onLog = logPrinter(entry, signal);
    (process.stderr.isTTY ? showProgress : say)('Starting the local cloud…');
    const { startLocalPipeline } = await import('../local/local-pipeline.ts');
    const local = await startLocalPipeline(entry, { onLog, onWarning: say, onFailedStart, signal, ...options });
    try {
      return await command(local, signal);
    } catch (error) {
      throw unloadable.signal.reason ?? error;
    } finally {
      await local.close();
    }
  });
}
