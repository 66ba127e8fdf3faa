import { App, Stack } from 'aws-cdk-lib/core';
import { afterAll } from 'vitest';
import { bundleHandlers } from '../../../infra/bundling/bundle-handlers.ts';
import { scratchFolder } from '../../../infra/bundling/scratch-folder.ts';
import { Millrace } from '../../../infra/constructs/index.ts';

const folders = [];
afterAll(() => folders.forEach((folder) => folder.remove()));

// A template holds only the hash of a function's code, so the smallest bundle serves every function of every stack.
const entry = 'examples/convert/pipeline.ts';
const smallest = bundleHandlers(entry, ['widget']);
const bundles = { folderOf: () => smallest.folderOf('widget') };
folders.push(smallest);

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
  return new Millrace(stack, id, { entry, topology, bundles, ...props });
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
