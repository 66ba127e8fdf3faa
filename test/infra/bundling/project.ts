import { mkdirSync, writeFileSync } from 'node:fs';
import { dirname, join } from 'node:path';
import { onTestFinished } from 'vitest';
import { scratchFolder } from '../../../infra/bundling/scratch-folder.ts';

export const COPY = `import { pipeline } from 'millrace';
export default pipeline('copy', (p) => p.read().write('records', 'jsonl'));`;

/** Writes files into a folder with no node_modules, for one test, and returns the path of the first. */
export function project(files) {
  const folder = scratchFolder();
  onTestFinished(() => folder.remove());
  const paths = Object.entries(files).map(([name, text]) => {
    const path = join(folder.path, name);
    mkdirSync(dirname(path), { recursive: true });
    writeFileSync(path, text);
    return path;
  });
  return paths[0];
}
