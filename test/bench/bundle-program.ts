import { join } from 'node:path';
import { buildSync } from 'esbuild';
import { buildOptions } from '../../infra/bundling/build-options.ts';

/** Bundles a file of `programs/` for speed alone, with no source map and no kept names. Gives the bundle's folder. */
export function bundleProgram(name, scratch) {
  const folder = join(scratch, name);
  buildSync({
    ...buildOptions(),
    entryPoints: [join(import.meta.dirname, 'programs', `${name}.ts`)],
    outfile: join(folder, 'index.mjs'),
    keepNames: false,
    minify: true,
  });
  return folder;
}
