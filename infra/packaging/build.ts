// Writes `dist`, which is what the package holds.
import { spawnSync } from 'node:child_process';
import { rmSync } from 'node:fs';
import { join } from 'node:path';
import { PACKAGE_FOLDER } from '../bundling/package-files.ts';
import { buildPage } from '../console/page-files.ts';

const DIST = join(PACKAGE_FOLDER, 'dist');
const TSC = join(PACKAGE_FOLDER, 'node_modules/typescript/bin/tsc');

rmSync(DIST, { recursive: true, force: true });
// Two passes, because the declarations keep their comments and the code has them in its source maps.
for (const project of ['tsconfig.code.json', 'tsconfig.types.json']) {
  // Standard output belongs to npm, which prints the tarball's name there.
  const { status } = spawnSync(process.execPath, [TSC, '-p', join(import.meta.dirname, project)], { stdio: [0, 2, 2] });
  if (status !== 0) process.exit(status ?? 1);
}
await buildPage(join(DIST, 'infra/console/public'));
