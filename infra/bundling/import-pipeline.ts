import { join } from 'node:path';
import { pathToFileURL } from 'node:url';
import { build, type Plugin } from 'esbuild';
import type { Pipeline } from '../../shared/pipeline/pipeline.ts';
import { explainBuildFailure } from './build-failure.ts';
import { buildOptions } from './build-options.ts';
import { loadPipeline } from './load-pipeline.ts';
import { ENTRY_POINTS, MODULE_EXTENSION } from './package-files.ts';
import { findPipelineFile } from './pipeline-file.ts';
import { scratchFolder } from './scratch-folder.ts';

/** Leaves Millrace out of the bundle, so that the pipeline and its caller share classes and `instanceof` holds. */
const shareMillrace: Plugin = {
  name: 'share-millrace',
  setup(plugin) {
    plugin.onResolve({ filter: /^millrace/ }, ({ path }) => {
      const file = ENTRY_POINTS[path];
      return file === undefined ? undefined : { path: pathToFileURL(file).href, external: true };
    });
  },
};

/**
 * Loads the pipeline that a file exports into this process. Each call reads the file afresh.
 *
 * @throws InvalidPipeline when the file is missing, does not compile or does not export a valid pipeline.
 * @example
 * const { topology } = await importPipeline('examples/retail/pipeline.ts');
 */
export async function importPipeline(entry: string): Promise<Pipeline> {
  const entryPoints = [findPipelineFile(entry)];
  const scratch = scratchFolder();
  // With this package's own kind of extension, the bundle goes through the loader that loaded this package.
  const outfile = join(scratch.path, `pipeline${MODULE_EXTENSION.replace('.', '.m')}`);
  try {
    await build({ ...buildOptions(), entryPoints, outfile, absWorkingDir: scratch.path, plugins: [shareMillrace] });
    return await loadPipeline(entry, () => import(pathToFileURL(outfile).href));
  } catch (error) {
    throw explainBuildFailure(error, scratch.path);
  } finally {
    scratch.remove();
  }
}
