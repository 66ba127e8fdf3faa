import type { BuildOptions } from 'esbuild';
import { dependencyFolders, ENTRY_POINTS } from './package-files.ts';

// Bundled CommonJS packages call require() for Node's own modules, and an ES module has none.
const REQUIRE_BANNER =
  "import { createRequire as millraceCreateRequire } from 'node:module'; " +
  'const require = millraceCreateRequire(import.meta.url);';

/** How every build reads a pipeline file, so that what is described is what is deployed. */
export function buildOptions() {
  return {
    bundle: true,
    platform: 'node',
    format: 'esm',
    target: 'node20',
    // The AWS SDK can be tree-shaken only through its ES modules.
    mainFields: ['module', 'main'],
    // Errors are often named after their class, and that name reaches reports and retry filters.
    keepNames: true,
    alias: ENTRY_POINTS,
    nodePaths: dependencyFolders(),
    banner: { js: REQUIRE_BANNER },
    logLevel: 'silent',
  } satisfies BuildOptions;
}
