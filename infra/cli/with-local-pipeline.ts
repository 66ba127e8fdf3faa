import { constants } from 'node:os';
import { InvalidPipeline } from '../bundling/invalid-pipeline.ts';
import type { Log } from '../local/local-cloud.ts';
import type { LocalPipeline, LocalPipelineOptions } from '../local/local-pipeline.ts';
import { describeLog } from './function-logs.ts';
import { say, showProgress } from './terminal.ts';

const SIGNALS = ['SIGINT', 'SIGTERM', 'SIGHUP'] as const;
const FAILED_START = 'The function failed to start:';

/** Runs a command on a local cloud that is gone afterwards, also after Ctrl-C. Gives the exit code. */
export async function withLocalPipeline(
  entry: string,
  options: LocalPipelineOptions,
  command: (local: LocalPipeline, signal: AbortSignal) => Promise<number>,
): Promise<number> {
  const controller = new AbortController();
  const { signal } = controller;
  let interrupted: NodeJS.Signals | undefined;
  let local: LocalPipeline | undefined;

  function interrupt(name: NodeJS.Signals): void {
    interrupted = name;
    controller.abort();
  }

  function onLog(log: Log): void {
    if (signal.aborted) return;
    // Every function loads the pipeline file, so none would be left to end the run.
    if (log.line.startsWith(FAILED_START)) return controller.abort(new InvalidPipeline(`${entry}: ${log.line}`));
    const line = describeLog(log);
    if (line !== undefined) say(line);
  }

  for (const name of SIGNALS) process.on(name, interrupt);
  try {
    (process.stderr.isTTY ? showProgress : say)('Starting the local cloud…');
    const { startLocalPipeline } = await import('../local/local-pipeline.ts');
    local = await startLocalPipeline(entry, { onLog, onWarning: say, ...options });
    signal.throwIfAborted();
    return await command(local, signal);
  } catch (error) {
    if (!interrupted) throw signal.aborted ? signal.reason : error;
    say('Stopped.');
    return 128 + constants.signals[interrupted];
  } finally {
    await local?.close();
    for (const name of SIGNALS) process.off(name, interrupt);
  }
}
