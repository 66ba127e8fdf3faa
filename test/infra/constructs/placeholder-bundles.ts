import { mkdirSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { scratchFolder } from '../../../infra/bundling/scratch-folder.ts';

/** Takes the place of `bundleHandlers` in tests of the template alone, where bundling would be most of the time. */
export function bundleHandlers(_entry, kinds) {
  const scratch = scratchFolder();
  const folderOf = (kind) => join(scratch.path, kind);
  for (const kind of kinds) {
    mkdirSync(folderOf(kind));
    writeFileSync(join(folderOf(kind), 'index.mjs'), `export const kind = '${kind}';`);
  }
  return { folderOf, remove: () => scratch.remove() };
}
