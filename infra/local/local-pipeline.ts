import { connect, type Client } from '../../shared/client/index.ts';
import type { Topology } from '../../shared/pipeline/topology.ts';
import { scratchFolder } from '../bundling/scratch-folder.ts';
import { synthesize, type SynthesizeProps } from '../constructs/synthesize.ts';
import { startLocalCloud, type LocalCloud, type LocalCloudOptions } from './local-cloud.ts';

export type LocalPipelineOptions = Omit<LocalCloudOptions, 'assemblyDir' | 'stackName'> &
  Pick<SynthesizeProps, 'extend'>;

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
 * @example
 * const { client, close } = await startLocalPipeline('pipeline.ts');
 * const report = await client.wait((await client.upload('sample.csv')).runId);
 * await close();
 */
export async function startLocalPipeline(entry: string, options: LocalPipelineOptions = {}): Promise<LocalPipeline> {
  const { extend, ...cloudOptions } = options;
  const scratch = scratchFolder();
  let cloud: LocalCloud | undefined;

  async function close(): Promise<void> {
    await cloud?.close();
    scratch.remove();
  }

  try {
    const { assemblyDir, stackName, topology } = synthesize({ entry, outdir: scratch.path, extend });
    cloud = await startLocalCloud({ ...cloudOptions, assemblyDir, stackName });
    const client = await connect({ stack: stackName, pipeline: topology.name, aws: cloud.clientConfig });
    return { client, cloud, topology, assemblyDir, stackName, close };
  } catch (error) {
    await close();
    throw error;
  }
}
