import { InvalidPipeline } from '../../bundling/invalid-pipeline.ts';
import { startConsole, type RunningConsole } from '../../console/server.ts';
import { startLocalPipeline, type LocalPipeline } from '../../local/local-pipeline.ts';
import { announceDev } from '../dev-file.ts';
import type { DevOptions } from '../dev.ts';
import { logPrinter } from '../function-logs.ts';
import { interruptible } from '../interruptible.ts';
import { print, say } from '../terminal.ts';
import { CodeWatcher } from './code-watcher.ts';
import { checkApart, watchInput } from './input-folder.ts';

/** Runs until it is interrupted. Gives the exit code. */
export function develop(entry: string, options: DevOptions): Promise<number> {
  checkApart(options);
  return interruptible(async (signal) => {
    const code = new CodeWatcher(entry);
    let local: LocalPipeline | undefined;
    let web: RunningConsole | undefined;
    let stopServing: (() => Promise<void>) | undefined;

    try {
      say('Starting the local cloud…');
      await code.survey();
      local = await load(entry, signal);
      web = await startConsole({ client: local.client, port: options.port });

      for (;;) {
        stopServing = serve(local, web.url, options);
        const earlier: LocalPipeline = local;
        local = await reloaded(entry, code, signal);
        web.setClient(local.client);
        await stopServing();
        await earlier.close();
      }
    } finally {
      await Promise.all([code.close(), stopServing?.(), web?.close()]);
      await local?.close();
    }
  });
}

function load(entry: string, signal: AbortSignal): Promise<LocalPipeline> {
  return startLocalPipeline(entry, { onLog: logPrinter(entry, signal), onWarning: say, signal });
}

/** Waits for a change that loads. Until then the code that last loaded keeps running. */
async function reloaded(entry: string, code: CodeWatcher, signal: AbortSignal): Promise<LocalPipeline> {
  for (;;) {
    await code.nextChange(signal);
    say('The code has changed. Reloading, with an empty local cloud…');
    await code.survey();
    try {
      return await load(entry, signal);
    } catch (error) {
      if (!(error instanceof InvalidPipeline) || signal.aborted) throw error;
      for (const line of error.message.split('\n')) say(line);
      say('The earlier code keeps running.');
    }
  }
}

/** Opens one load of the pipeline to the input folder and to other commands. Gives the way to close it again. */
function serve({ client, cloud, stackName }: LocalPipeline, url: string, options: DevOptions): () => Promise<void> {
  const { pipeline } = client.deployment;
  const input = watchInput(client, options);
  const withdraw = announceDev({ pid: process.pid, pipeline, stack: stackName, aws: cloud.clientConfig });

  if (options.json) print(JSON.stringify({ event: 'ready', pipeline, console: url, folders: input.folders }));
  else {
    print(`"${pipeline}" is ready. The console is at ${url}`);
    if (input.folders.length > 0) print(`Put files in ${input.folders.join(' or ')}. Ctrl-C stops it.`);
  }
  return () => {
    withdraw();
    return input.close();
  };
}
