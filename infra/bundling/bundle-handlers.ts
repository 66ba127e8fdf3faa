import { writeFileSync } from 'node:fs';
import { dirname, join } from 'node:path';
import { buildSync } from 'esbuild';
import type { StageTopology, Topology } from '../../shared/graph/description.ts';
import { explainBuildFailure } from './build-failure.ts';
import { buildOptions } from './build-options.ts';
import { packageModule } from './package-files.ts';
import { findPipelineFile } from './pipeline-file.ts';
import { scratchFolder } from './scratch-folder.ts';
import { makeSourceMapPortable } from './source-map.ts';

/** A folder under `functions/handlers`. */
export type HandlerKind = StageTopology['primitive'] | 'finish' | 'dead-letter' | 'answer' | 'intake' | 'widget';

export interface HandlerBundles {
  /** The folder that holds a kind's `index.mjs` and its source map, and nothing else. */
  folderOf(kind: HandlerKind): string;
  /** Deletes every bundle. */
  remove(): void;
}

/** The handlers that a pipeline's functions run. */
export function handlerKinds({ stages }: Topology): HandlerKind[] {
  const kinds = new Set<HandlerKind>([...stages.map((stage) => stage.primitive), 'finish', 'dead-letter', 'widget']);
  if (kinds.has('wait')) kinds.add('answer');
  if (stages.some(({ needs }) => needs.inbox)) kinds.add('intake');
  return [...kinds];
}

/**
 * Bundles a pipeline file with each kind of handler, into a temporary folder. The same sources give the same bytes
 * wherever they lie.
 *
 * @example
 * const bundles = bundleHandlers(entry, handlerKinds(describePipeline(entry)));
 * Code.fromAsset(bundles.folderOf('read'));
 */
export function bundleHandlers(entry: string, kinds: readonly HandlerKind[]): HandlerBundles {
  const pipelineFile = findPipelineFile(entry);
  const scratch = scratchFolder();
  const folderOf = (kind: HandlerKind) => join(scratch.path, kind);
  try {
    buildSync({
      ...buildOptions(),
      entryPoints: kinds.map((kind) => ({
        in: writeEntryPoint(kind, pipelineFile, scratch.path),
        out: `${kind}/index`,
      })),
      absWorkingDir: scratch.path,
      outdir: scratch.path,
      outExtension: { '.js': '.mjs' },
      minify: true,
      // Node would read a linked map at start-up. The bundle reads it itself, when a stack trace needs it.
      sourcemap: 'external',
      sourcesContent: false,
    });
    const folders = { pipeline: dirname(pipelineFile), generated: scratch.path };
    for (const kind of kinds) makeSourceMapPortable(join(folderOf(kind), 'index.mjs.map'), folders);
  } catch (error) {
    scratch.remove();
    throw explainBuildFailure(error, scratch.path);
  }
  return { folderOf, remove: () => scratch.remove() };
}

function writeEntryPoint(kind: HandlerKind, pipelineFile: string, folder: string): string {
  const loadsPipeline = kind !== 'widget';
  // Each path ends its line, so its length moves no position in the source map.
  const lines = [
    `import ${JSON.stringify(packageModule('functions/lambda/map-stacks'))}`,
    ...(loadsPipeline ? [`import pipeline from ${JSON.stringify(pipelineFile)}`] : []),
    `import { createHandler } from ${JSON.stringify(packageModule(`functions/handlers/${kind}/handler`))}`,
    `export const handler = createHandler(${loadsPipeline ? 'pipeline' : ''});`,
  ];
  const file = join(folder, `${kind}.mjs`);
  writeFileSync(file, lines.join('\n'));
  return file;
}
