import { once } from 'node:events';
import { connect, type Client } from '../../shared/client/index.ts';
import type { Topology } from '../../shared/graph/description.ts';
import { InvalidPipeline } from '../bundling/invalid-pipeline.ts';
import { scratchFolder } from '../bundling/scratch-folder.ts';
import { synthesize, type SynthesizeProps } from '../constructs/synthesize.ts';
import { startLocalCloud, type LocalCloud, type LocalCloudOptions, type Log } from './local-cloud.ts';
import { putInput } from './put-input.ts';

const FAILED_START = 'The function failed to start:';

export type LocalPipelineOptions = Omit<LocalCloudOptions, 'assemblyDir' | 'temporaryAssembly' | 'stackName'> &
  Pick<SynthesizeProps, 'extend'> & {
    /** Objects to put in the input bucket, by key. */
    files?: Record<string, string | Uint8Array>;
    /** Gives up waiting for the functions to load. */
    signal?: AbortSignal;
    /** Hears of a function that cannot load the file later on, when the others have. */
    onFailedStart?: (error: InvalidPipeline) => void;
  };

export interface LocalPipeline {
  client: Client;
  cloud: LocalCloud;
  topology: Topology;
  assemblyDir: string;
  stackName: string;
  /** Ends every process and deletes every temporary file. */
  close: () => Promise<void>;
}

/**
 * Synthesizes a pipeline file's stack and runs it on the local cloud.
 *
 * @throws InvalidPipeline also when a function cannot load the file, since none would be left to end a run
 * @example
 * const { client, close } = await startLocalPipeline('pipeline.ts');
 * const report = await client.wait((await client.upload('sample.csv')).runId);
 * await close();
 */
export async function startLocalPipeline(entry: string, options: LocalPipelineOptions = {}): Promise<LocalPipeline> {
  const { extend, files = {}, signal, onFailedStart, ...cloudOptions } = options;
  const scratch = scratchFolder();
  let cloud: LocalCloud | undefined;
  let warming = true;
  let failure: string | undefined;

  /** Every function fails in the same way, and the error says it once. */
  function onLog(log: Log): void {
    if (log.line.startsWith(FAILED_START)) {
      if (warming) failure ??= log.line;
      else onFailedStart?.(new InvalidPipeline(`${entry}: ${log.line}`));
    }
    if (failure === undefined) options.onLog?.(log);
  }

  async function close(): Promise<void> {
    await cloud?.close();
    scratch.remove();
  }

  try {
    const { assemblyDir, stackName, topology } = synthesize({ entry, outdir: scratch.path, extend });
    cloud = await startLocalCloud({ ...cloudOptions, assemblyDir, temporaryAssembly: true, stackName, onLog });
    const client = await connect({ stack: stackName, pipeline: topology.name, aws: cloud.clientConfig });
    for (const [key, content] of Object.entries(files)) await putInput(client, key, content);
    if (!(await unlessAborted(cloud.warmed, signal)) || failure !== undefined) {
      throw new InvalidPipeline(`${entry}: ${failure ?? `${FAILED_START} its process ended or timed out.`}`);
    }
    warming = false;
    return { client, cloud, topology, assemblyDir, stackName, close };
  } catch (error) {
    await close();
    throw error;
  }
}

async function unlessAborted<T>(work: Promise<T>, signal: AbortSignal | undefined): Promise<T> {
  if (!signal) return work;
  signal.throwIfAborted();
  const done = new AbortController();
  await Promise.race([work, once(signal, 'abort', done)]).finally(() => done.abort());
  signal.throwIfAborted();
  return work;
}
