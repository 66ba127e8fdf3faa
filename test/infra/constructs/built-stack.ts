import { App, Stack } from 'aws-cdk-lib/core';
import { afterAll, vi } from 'vitest';
import { scratchFolder } from '../../../infra/bundling/scratch-folder.ts';
import { Millrace } from '../../../infra/constructs/index.ts';

vi.mock('../../../infra/bundling/bundle-handlers.ts', async (importOriginal) => ({
  ...(await importOriginal()),
  ...(await import('./placeholder-bundles.ts')),
}));

const folders = [];
afterAll(() => folders.forEach((folder) => folder.remove()));

export function newStack({ name = 'Shop', context = {}, validate = false } = {}) {
  const folder = scratchFolder();
  folders.push(folder);
  const app = new App({
    outdir: folder.path,
    autoSynth: false,
    stackTraces: false,
    treeMetadata: false,
    builtinCloudFormationValidation: validate,
    context: { 'aws:cdk:disable-creation-stack-traces': true, ...context },
  });
  return new Stack(app, name);
}

export function addPipeline(stack, topology, { id = 'Orders', ...props } = {}) {
  return new Millrace(stack, id, { entry: 'pipeline.ts', topology, ...props });
}

export function build(topology, props = {}) {
  const stack = newStack();
  const millrace = addPipeline(stack, topology, props);
  return { millrace, ...synthesized(stack) };
}

/** A stack's template, and ways to read it in which a reference is the text `<LogicalId.Attribute>`. */
export function synthesized(stack) {
  const { template, templateFullPath } = App.of(stack).synth().getStackArtifact(stack.artifactId);
  const resources = flatten(template.Resources);
  const idOf = (construct) => stack.resolve(construct.node.defaultChild.logicalId);
  return {
    template,
    templateFullPath,
    resources,
    outputs: Object.values(flatten(template.Outputs)),
    idOf,
    text: (token) => flatten(stack.resolve(token)),
    propertiesOf: (construct) => resources[idOf(construct)].Properties,
    all: (type) =>
      Object.values(resources).flatMap((resource) => (resource.Type === type ? [resource.Properties] : [])),
  };
}

function flatten(value) {
  if (Array.isArray(value)) return value.map(flatten);
  if (typeof value !== 'object' || value === null) return value;
  if (value.Ref) return `<${value.Ref}>`;
  if (value['Fn::GetAtt']) return `<${value['Fn::GetAtt'].join('.')}>`;
  if (value['Fn::Join']) return flatten(value['Fn::Join'][1]).join(value['Fn::Join'][0]);
  return Object.fromEntries(Object.entries(value).map(([key, inner]) => [key, flatten(inner)]));
}
