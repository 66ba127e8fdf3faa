import { mkdtempSync, readdirSync } from 'node:fs';
import { join } from 'node:path';
import { startLocal } from 'millrace/testing';
import { afterEach, expect, it, vi } from 'vitest';
import { useFolder } from '../../support/command.ts';

const ENTRY = join(import.meta.dirname, 'pipelines/fussy.ts');
const folder = useFolder();

afterEach(() => vi.unstubAllEnvs());

it.for([
  ['throws as it loads', { environment: { FAULT: 'throws' } }, 'failed to start: Error: There is no key.'],
  ['exits as it loads', { environment: { FAULT: 'exits' } }, 'failed to start: its process ended or timed out.'],
  ['is given a file with no content', { files: { 'rates.csv': undefined } }, 'undefined'],
])('rejects, and leaves nothing behind, when the pipeline %s', async ([, options, message]) => {
  const temporary = mkdtempSync(join(folder, 'tmp-'));
  vi.stubEnv('TMPDIR', temporary);

  await expect(startLocal(ENTRY, options)).rejects.toThrow(message);
  expect(readdirSync(temporary).filter((name) => name.startsWith('millrace-'))).toEqual([]);
});
