import { existsSync, readFileSync } from 'node:fs';
import { join, resolve } from 'node:path';

/** The account that fauxqs puts in every ARN. */
export const ACCOUNT = '000000000000';
const DEFAULT_REGION = 'us-east-1';

export interface TemplateResource {
  Type: string;
  Condition?: string;
  Properties?: Record<string, unknown>;
}

export interface Template {
  Parameters?: Record<string, { Default?: unknown }>;
  Mappings?: Record<string, Record<string, Record<string, unknown>>>;
  Conditions?: Record<string, unknown>;
  Resources?: Record<string, TemplateResource>;
  Outputs?: Record<string, { Value: unknown; Description?: string; Condition?: string }>;
}

/** One stack of a cloud assembly, as `cdk synth` leaves it. */
export interface SynthesizedStack {
  name: string;
  region: string;
  template: Template;
  /** Where each file asset lies on disk, by the S3 key that the template knows it under. */
  assets: Map<string, string>;
}

interface Artifact {
  type: string;
  environment?: string;
  properties?: { stackName?: string; templateFile?: string; file?: string };
}

interface AssetManifest {
  files?: Record<string, { source: { path: string }; destinations: Record<string, { objectKey: string }> }>;
}

export function readAssembly(directory: string, stackName: string): SynthesizedStack {
  const manifestPath = join(directory, 'manifest.json');
  if (!existsSync(manifestPath)) {
    throw new Error(`${directory} is not a cloud assembly: it has no manifest.json. Synthesize the app first.`);
  }
  const { artifacts = {} }: { artifacts?: Record<string, Artifact> } = JSON.parse(readFileSync(manifestPath, 'utf8'));
  const stacks = Object.entries(artifacts)
    .filter(([, artifact]) => artifact.type === 'aws:cloudformation:stack')
    .map(([id, { environment, properties }]) => ({ ...properties, environment, name: properties?.stackName ?? id }));
  const stack = stacks.find(({ name }) => name === stackName);
  if (!stack?.templateFile) {
    const names = stacks.map(({ name }) => name).join(', ') || 'none';
    throw new Error(`${directory} has no stack "${stackName}". Its stacks: ${names}.`);
  }

  const [, account, region] = /^aws:\/\/(?:(\d{12})|.*)\/(?:([a-z-]+-\d+)|.*)$/.exec(stack.environment ?? '') ?? [];
  const text = readFileSync(join(directory, stack.templateFile), 'utf8');
  return {
    name: stackName,
    region: region ?? DEFAULT_REGION,
    // A stack bound to an account spells that account out in its ARNs.
    template: JSON.parse(account ? text.replaceAll(account, ACCOUNT) : text),
    assets: readAssets(directory, Object.values(artifacts)),
  };
}

function readAssets(directory: string, artifacts: Artifact[]): Map<string, string> {
  const assets = new Map<string, string>();
  for (const { type, properties } of artifacts) {
    if (type !== 'cdk:asset-manifest' || !properties?.file) continue;
    const { files = {} }: AssetManifest = JSON.parse(readFileSync(join(directory, properties.file), 'utf8'));
    for (const { source, destinations } of Object.values(files)) {
      for (const { objectKey } of Object.values(destinations)) assets.set(objectKey, resolve(directory, source.path));
    }
  }
  return assets;
}
