import { mkdtempSync, rmSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { fileURLToPath } from 'node:url';
import { App, CfnOutput, Duration, Stack } from 'aws-cdk-lib/core';
import { Code, Function as LambdaFunction, Runtime } from 'aws-cdk-lib/aws-lambda';
import { SqsEventSource } from 'aws-cdk-lib/aws-lambda-event-sources';
import { Queue } from 'aws-cdk-lib/aws-sqs';
import { buildSync } from 'esbuild';
import { afterAll } from 'vitest';

const scratch = mkdtempSync(join(tmpdir(), 'millrace-local-test-'));
afterAll(() => rmSync(scratch, { recursive: true, force: true }));

let bundled;

function bundle() {
  const directory = join(scratch, 'bundle');
  buildSync({
    entryPoints: [fileURLToPath(new URL('./handler.js', import.meta.url))],
    outfile: join(directory, 'index.mjs'),
    bundle: true,
    minify: true,
    platform: 'node',
    format: 'esm',
    mainFields: ['module', 'main'],
    banner: { js: "import { createRequire } from 'node:module'; const require = createRequire(import.meta.url);" },
  });
  return directory;
}

/** Synthesizes what `build` adds to a stack. What it returns becomes the outputs. */
export function synthesize(build, props = {}) {
  const app = new App({
    outdir: mkdtempSync(join(scratch, 'assembly-')),
    analyticsReporting: false,
    builtinCloudFormationValidation: false,
    stackTraces: false,
    treeMetadata: false,
    context: { 'aws:cdk:disable-creation-stack-traces': true },
  });
  const stack = new Stack(app, 'Test', props);
  for (const [name, value] of Object.entries(build(stack) ?? {})) {
    new CfnOutput(stack, `${name}Output`, { key: name, value, description: `The <${name}>` });
  }
  return { assemblyDir: app.synth().directory, stackName: 'Test' };
}

/** A queue with visibility of minutes that feeds `handler.js`, and its dead-letter queue. */
export function worker(stack, { trigger = {}, maxReceiveCount = 20, ...props } = {}) {
  const dead = new Queue(stack, 'Dead');
  const queue = new Queue(stack, 'Queue', {
    queueName: 'orders',
    visibilityTimeout: Duration.minutes(10),
    deadLetterQueue: { queue: dead, maxReceiveCount },
  });
  const lambda = new LambdaFunction(stack, 'Worker', {
    functionName: 'worker',
    runtime: Runtime.NODEJS_24_X,
    code: Code.fromAsset((bundled ??= bundle())),
    handler: 'index.handler',
    memorySize: 256,
    timeout: Duration.seconds(60),
    environment: { ROLE: 'worker' },
    ...props,
  });
  lambda.addEventSource(new SqsEventSource(queue, { batchSize: 1, reportBatchItemFailures: true, ...trigger }));
  return { queue, lambda, outputs: { orders: queue.queueUrl, dead: dead.queueUrl } };
}
