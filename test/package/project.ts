import { mkdirSync, readFileSync, rmSync, writeFileSync } from 'node:fs';
import { dirname, join } from 'node:path';
import { afterAll, inject } from 'vitest';
import { succeed } from './shell.ts';

export const { scratch, tarball, repository, node24 } = inject('package');

export const NODES = [
  [`Node ${process.versions.node}`, dirname(process.execPath)],
  ['Node 24', node24],
];

/** An empty folder outside the repository, which is gone after the tests that use it. */
export function useProject(name) {
  const path = join(scratch, name);
  mkdirSync(path);
  afterAll(() => rmSync(path, { recursive: true, force: true }));
  const read = (file) => readFileSync(join(path, file), 'utf8');
  return {
    path,
    read,
    json: (file) => JSON.parse(read(file)),
    run: (command, node?) => succeed(path, command, node),
    write(file, content) {
      mkdirSync(dirname(join(path, file)), { recursive: true });
      writeFileSync(join(path, file), typeof content === 'string' ? content : JSON.stringify(content));
    },
  };
}
