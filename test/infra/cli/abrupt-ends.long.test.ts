import { mkdtempSync, readdirSync } from 'node:fs';
import { join } from 'node:path';
import { expect, it } from 'vitest';
import { millrace, ROOT, useFolder } from '../../support/command.ts';
import { eventually } from './operate/use-dev.ts';

const CONVERT = join(ROOT, 'examples/convert/pipeline.ts');
const folder = useFolder();

function start(...args) {
  const cwd = mkdtempSync(join(folder, 'cwd-'));
  const TMPDIR = mkdtempSync(join(folder, 'tmp-'));
  const left = () => readdirSync(TMPDIR).filter((name) => name.startsWith('millrace-'));
  return { running: millrace(args, { cwd, env: { ...process.env, TMPDIR } }), cwd, left };
}

it('finishes a run whose output nobody reads', async () => {
  const { running, cwd, left } = start('run', CONVERT, join(ROOT, 'examples/retail/sample.csv'));
  running.child.stdout.destroy();
  running.child.stderr.destroy();

  expect([(await running).code, left()]).toEqual([0, []]);
  expect(readdirSync(join(cwd, 'out/sample.csv'))).toContain('records.jsonl');
});

it('leaves no temporary folder when it is killed', async () => {
  const { running, left } = start('dev', CONVERT, '--port', '0');
  await eventually(() => expect(running.seen.stdout).toContain('is ready'));
  expect(left()).not.toEqual([]);

  running.child.kill('SIGKILL');
  await eventually(() => expect(left()).toEqual([]));
});
