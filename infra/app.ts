import { fileURLToPath } from 'node:url';
import { App } from 'aws-cdk-lib/core';
import { InvalidPipeline, PipelineStack } from './constructs/index.ts';

const RETAIL_EXAMPLE = fileURLToPath(new URL('../examples/retail/pipeline.ts', import.meta.url));

const app = new App({ autoSynth: false });
try {
  // `cdk deploy --context pipeline=FILE` deploys another pipeline.
  new PipelineStack(app, {
    entry: app.node.tryGetContext('pipeline') ?? RETAIL_EXAMPLE,
    inputBucket: app.node.tryGetContext('inputBucket'),
    tracing: String(app.node.tryGetContext('tracing')) === 'true',
  });
  app.synth();
} catch (error) {
  if (!(error instanceof InvalidPipeline)) throw error;
  console.error(error.message);
  process.exitCode = 2;
}
