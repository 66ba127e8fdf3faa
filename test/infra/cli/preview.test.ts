import { spawnSync } from 'node:child_process';
import { mkdtempSync, rmSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { afterAll, describe, expect, it } from 'vitest';

const root = join(import.meta.dirname, '../../..');
const folder = mkdtempSync(join(tmpdir(), 'millrace-preview-'));
afterAll(() => rmSync(folder, { recursive: true }));

function saved(name, content) {
  writeFileSync(join(folder, name), content);
  return join(folder, name);
}

function preview(...args) {
  const env = { ...process.env, TZ: 'America/New_York', LC_ALL: 'C' };
  return spawnSync(process.execPath, ['infra/cli/millrace.js', 'preview', ...args], {
    cwd: root,
    env,
    encoding: 'utf8',
  });
}

const twoSources = saved(
  'pipeline.ts',
  `import { field, pipeline, row } from 'millrace';
  export default pipeline('two', (p) => {
    p.read({ name: 'raw', prefix: 'raw/' }).write('raw', 'jsonl');
    const Note = row({ at: field.dateTime(), note: field.text() });
    p.read(Note, { name: 'typed', prefix: 'typed/' }).write('typed', 'jsonl');
  });`,
);

describe('millrace preview', () => {
  it('prints records on standard output and the rest on standard error, with no raw control characters', () => {
    const file = saved('a.csv', 'At;Note\n2026-07-01 12:00;\x9bé\n\x1b[2J;x\n2026-07-02;past the limit\n');
    expect(preview(twoSources, file, '--to', 'typed', '--limit', '2')).toMatchObject({
      status: 0,
      stdout: '{"at":"2026-07-01T12:00:00.000Z","note":"\\u009bé"}\n',
      stderr: expect.stringMatching(
        /^Detected: .*";".*\na\.csv line 3: at is "\\u001b\[2J"; expected a date\.\nRead 2, rejected 1\.\n$/,
      ),
    });
  });

  it('exits with 1 and one line for a file that cannot be read', () => {
    expect(preview('examples/convert/pipeline.ts', saved('a.pdf', '%PDF-1.7'))).toMatchObject({
      status: 1,
      stdout: '',
      stderr: expect.stringMatching(/^a\.pdf: The file is a PDF\..*\n$/),
    });
  });

  it('exits with 2 for a missing file, or an unclear source', () => {
    expect(preview(twoSources, join(folder, 'absent.csv'))).toMatchObject({
      status: 2,
      stderr: expect.stringContaining('absent.csv'),
    });
    expect(preview(twoSources, saved('b.csv', 'a\n1\n'))).toMatchObject({
      status: 2,
      stderr: expect.stringContaining('--to: raw, typed'),
    });
  });
});
