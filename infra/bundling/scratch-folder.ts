import { mkdtempSync, realpathSync, rmSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';

export interface ScratchFolder {
  /** Free of symbolic links, so that it matches the paths esbuild reports. */
  path: string;
  remove(): void;
}

export function scratchFolder(): ScratchFolder {
  const path = realpathSync(mkdtempSync(join(tmpdir(), 'millrace-build-')));
  return { path, remove: () => rmSync(path, { recursive: true, force: true }) };
}
