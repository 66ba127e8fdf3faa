import { spawn } from 'node:child_process';
import { mkdtempSync, rmSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { afterAll } from 'vitest';

export const ROOT = join(import.meta.dirname, '../..');

/** Runs the millrace command. `child` and the text so far are there while it runs. */
export function millrace(args, options = {}) {
  const child = spawn(process.execPath, [join(ROOT, 'infra/cli/millrace.js'), ...args], {
    cwd: ROOT,
    stdio: ['ignore', 'pipe', 'pipe'],
    ...options,
  });
  const seen = { stdout: '', stderr: '' };
  for (const stream of ['stdout', 'stderr'])
    child[stream].setEncoding('utf8').on('data', (text) => (seen[stream] += text));
  const ended = new Promise((resolve) => child.on('close', (code) => resolve({ code, ...seen })));
  return Object.assign(ended, { child, seen });
}

/** A folder that is gone after the file's tests. */
export function useFolder() {
  const folder = mkdtempSync(join(tmpdir(), 'millrace-test-'));
  afterAll(() => rmSync(folder, { recursive: true, force: true }));
  return folder;
}
