import { basename } from 'node:path';
import { MAX_NAME_LENGTH } from '../../../shared/graph/definition-error.ts';
import type { InitOptions } from '../init.ts';
import { print, printJson } from '../terminal.ts';
import { UsageError } from '../usage-error.ts';
import { ownSource, rangeOf } from './dependencies.ts';
import { fileStarter } from './file-starter.ts';
import { CDK_APP, CDK_JSON, IGNORED, TSCONFIG } from './fixed-files.ts';
import { Manifest } from './manifest.ts';
import { ordersStarter } from './orders-starter.ts';
import { placeSample } from './place-sample.ts';
import { ProjectFolder } from './project-folder.ts';
import type { Starter } from './starter.ts';

const LIBRARIES = ['aws-cdk-lib', 'constructs'];
const TOOLS = ['@types/node', 'aws-cdk', 'tsx', 'typescript'];

interface Advice {
  notes: string[];
  /** The commands to type next. */
  next: string[];
}

export async function initProject(folder: string, options: InitOptions): Promise<void> {
  const project = new ProjectFolder(folder);
  const advice = await fill(project, options).catch((error: unknown) => {
    const isFileError = error instanceof Error && 'syscall' in error;
    throw isFileError ? new UsageError(`The project cannot be written: ${error.message}`) : error;
  });

  const { written, merged, kept } = project;
  if (options.json) return printJson({ written, merged, kept, ...advice });
  for (const file of written) print(`Wrote   ${file}`);
  for (const { file, added } of merged) print(`Merged  ${file}: added ${added.join(', ')}`);
  for (const file of kept) print(`Kept    ${file}`);
  for (const note of advice.notes) for (const line of ['', ...`Note: ${note}`.split('\n')]) print(line);
  print();
  print(project.path === process.cwd() ? 'Next:' : `Next, in ${folder}:`);
  for (const command of advice.next) print(`  ${command}`);
}

async function fill(project: ProjectFolder, { from, read = {} }: InitOptions): Promise<Advice> {
  const blank = { name: nameFrom(basename(project.path)), private: true, type: 'module' };
  const existing = project.read('package.json');
  if (!existing && project.has('package.json')) throw new UsageError('package.json is not a file.');
  const manifest = new Manifest(existing?.toString() ?? JSON.stringify(blank));
  const name = nameFrom(manifest.name ?? blank.name);
  const starter = from === undefined ? ordersStarter(name) : await fileStarter(name, from, read);
  const advice = { notes: [...starter.notes], next: ['npm install'] };

  project.create();
  if (project.accepts('pipeline.ts', starter.pipeline)) {
    addPipeline(project, manifest, starter, advice);
  } else {
    // The sample and the test would not fit a pipeline that the user wrote.
    project.kept.push('pipeline.ts');
    const instead = from === undefined ? '' : ` For this file it would be:\n\n${starter.pipeline.trimEnd()}`;
    advice.notes.push(`pipeline.ts is there already, so no sample or test was written.${instead}`);
  }
  addCdkApp(project, advice);
  project.write('tsconfig.json', TSCONFIG);
  project.ignore(IGNORED);

  const source = manifest.versionOf('millrace') ?? ownSource(project);
  manifest.addDependency('dependencies', 'millrace', source);
  for (const library of LIBRARIES) manifest.addDependency('dependencies', library, rangeOf(library));
  for (const tool of TOOLS) manifest.addDependency('devDependencies', tool, rangeOf(tool));
  project.merge('package.json', manifest.text, manifest.added);
  return advice;
}

function addPipeline(project: ProjectFolder, manifest: Manifest, starter: Starter, { next }: Advice): void {
  const sample = placeSample(project, starter.sample);
  project.write('pipeline.ts', starter.pipeline);
  project.write('pipeline.test.ts', starter.test(sample));
  for (const library of starter.imports) manifest.addDependency('dependencies', library, rangeOf(library));
  manifest.addDependency('devDependencies', 'vitest', rangeOf('vitest'));

  const start = manifest.addScript('start', `millrace run pipeline.ts ${sample}`);
  // A package's other tests may be written for another runner.
  const test = manifest.addScript('test', 'vitest run', 'vitest run pipeline.test.ts');
  manifest.addScript('dev', 'millrace dev pipeline.ts');
  for (const script of [start, test]) next.push(script.includes(':') ? `npm run ${script}` : `npm ${script}`);
}

function addCdkApp(project: ProjectFolder, { notes, next }: Advice): void {
  if (project.accepts('cdk.json', CDK_JSON) || project.has('cdk-app.ts')) {
    project.write('cdk-app.ts', CDK_APP);
  } else {
    notes.push(
      'This package has a CDK app. To deploy the pipeline with it, add to one of its stacks:\n\n' +
        "  import { Millrace } from 'millrace/cdk';\n" +
        "  new Millrace(this, 'Pipeline', { entry: 'pipeline.ts' });",
    );
  }
  project.write('cdk.json', CDK_JSON);
  next.push('npx cdk synth');
}

/** A name that suits both a package and a pipeline, so that two projects deploy two stacks. */
function nameFrom(text: string): string {
  const letters = text.normalize('NFKD').replace(/\p{M}/gu, '').toLowerCase();
  const words = letters.replace(/[^a-z\d]+/g, '-').replace(/^[^a-z]+/, '');
  return words.slice(0, MAX_NAME_LENGTH).replace(/-$/, '') || 'pipeline';
}
