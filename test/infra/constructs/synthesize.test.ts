import { readdirSync, readFileSync } from 'node:fs';
import { join } from 'node:path';
import { afterAll, expect, it } from 'vitest';
import { scratchFolder } from '../../../infra/bundling/scratch-folder.ts';
import { synthesize } from '../../../infra/constructs/synthesize.ts';

const folder = scratchFolder();
afterAll(() => folder.remove());

const { assemblyDir, stackName, topology } = synthesize({
  entry: 'examples/retail/pipeline.ts',
  outdir: folder.path,
  extend: (millrace) => millrace.functionOf('price').addEnvironment('ADDED', 'yes'),
});
const readJson = (...path) => JSON.parse(readFileSync(join(assemblyDir, ...path), 'utf8'));
const functions = Object.values(readJson(`${stackName}.template.json`).Resources).filter(
  (resource) => resource.Type === 'AWS::Lambda::Function',
);
const variablesOf = (lambda) => lambda.Properties.Environment.Variables;
const sourcesOf = (asset) => readJson(asset, 'index.mjs.map').sources;

it('names the stack after the pipeline, and lets the caller add to it', () => {
  expect(stackName).toBe('millrace-retail');
  expect(functions.map(variablesOf).filter((variables) => variables.ADDED)).toMatchObject([
    { MILLRACE_STAGE: 'price' },
  ]);
});

it('gives each function the pipeline and the handler of its kind, and the widget none of the pipeline', () => {
  expect(functions).toHaveLength(topology.stages.length + 4);
  for (const lambda of functions) {
    const name = variablesOf(lambda).MILLRACE_STAGE;
    const kind = topology.stages.find((stage) => stage.name === name)?.primitive ?? name;
    const sources = sourcesOf(lambda.Metadata['aws:asset:path']);
    expect(sources).toContain(`millrace/functions/handlers/${kind}/handler.ts`);
    expect(sources.includes('pipeline.ts')).toBe(kind !== 'widget');
  }
});

it('bundles the SDK, and no CDK, bundler or emulator', () => {
  const assets = readdirSync(assemblyDir).filter((name) => name.startsWith('asset.'));
  const sources = assets.flatMap(sourcesOf);
  expect(sources.some((source) => source.includes('@aws-sdk/client-dynamodb'))).toBe(true);

  const unwanted = /(^|\/)(infra|aws-cdk-lib|constructs|cdk-nag|esbuild|fauxqs|dynalite|aws-local-stepfunctions)\//;
  expect(sources.filter((source) => unwanted.test(source))).toEqual([]);
});
