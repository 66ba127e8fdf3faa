import { createRequire } from 'node:module';
import { extname, join } from 'node:path';
import { fileURLToPath } from 'node:url';

/** The folder that holds `shared`, `functions` and `infra`, whether as source or compiled. */
const PACKAGE_ROOT = fileURLToPath(new URL('../..', import.meta.url));

/** `.ts` when this package runs from source and `.js` once it is compiled. */
export const MODULE_EXTENSION = extname(fileURLToPath(import.meta.url));

/** The folder of this package's `package.json`. Source maps name files from here. */
export const PACKAGE_FOLDER = MODULE_EXTENSION === '.ts' ? PACKAGE_ROOT : join(PACKAGE_ROOT, '..');

/** The absolute path of one of this package's modules, named without its extension. */
export function packageModule(name: string): string {
  return join(PACKAGE_ROOT, name + MODULE_EXTENSION);
}

/** What a pipeline file may import. A second copy of Millrace would build pipelines that the handlers do not know. */
export const ENTRY_POINTS: Readonly<Record<string, string>> = {
  millrace: packageModule('shared/index'),
  'millrace/client': packageModule('shared/client/index'),
};

/** Where this package finds its own dependencies. */
export function dependencyFolders(): string[] {
  const searched = createRequire(import.meta.url).resolve.paths('esbuild') ?? [];
  return searched.filter((folder) => folder.endsWith('node_modules'));
}
