import { App } from 'aws-cdk-lib/core';
import type { Topology } from '../../shared/graph/description.ts';
import type { Millrace } from './millrace.ts';
import { PipelineStack } from './pipeline-stack.ts';

export interface SynthesizeProps {
  /** The file whose default export is the pipeline. */
  entry: string;
  /** Where the cloud assembly is written. */
  outdir: string;
  /**
   * Adds to the stack before it is synthesized.
   *
   * @default - nothing is added
   */
  extend?: (millrace: Millrace) => void;
}

export interface Synthesis {
  assemblyDir: string;
  stackName: string;
  topology: Topology;
}

/**
 * Writes the template and bundles that `cdk synth` would. It leaves out only what changes neither: the template
 * validator, stack traces and the construct tree.
 *
 * @throws InvalidPipeline when the file does not export a valid pipeline, or the pipeline passes a limit of AWS.
 * @example
 * const { assemblyDir, stackName } = synthesize({ entry: 'pipeline.ts', outdir: 'cdk.out' });
 */
export function synthesize({ entry, outdir, extend }: SynthesizeProps): Synthesis {
  const app = new App({
    outdir,
    autoSynth: false,
    builtinCloudFormationValidation: false,
    stackTraces: false,
    treeMetadata: false,
    context: {
      'aws:cdk:disable-creation-stack-traces': true,
      // The cdk command turns these two on.
      'aws:cdk:enable-path-metadata': true,
      'aws:cdk:enable-asset-metadata': true,
    },
  });
  const { millrace, stackName } = new PipelineStack(app, { entry });
  extend?.(millrace);
  return { assemblyDir: app.synth().directory, stackName, topology: millrace.topology };
}
