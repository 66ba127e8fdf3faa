import { mkdtempSync, readdirSync } from 'node:fs';
import { join } from 'node:path';
import { expect, it } from 'vitest';
import { millrace, ROOT, useFolder } from '../../support/command.ts';
import { eventually } from './operate/use-dev.ts';

const CONVERT = join(ROOT, 'examples/convert/pipeline.ts');
const SAMPLE = join(ROOT, 'examples/retail/sample.csv');
const folder = useFolder();

function start(...args) {
  const cwd = mkdtempSync(join(folder, 'cwd-'));
  const TMPDIR = mkdtempSync(join(folder, 'tmp-'));
  const left = () => readdirSync(TMPDIR).filter((name) => name.startsWith('millrace-'));
  return { running: millrace(args, { cwd, env: { ...process.env, TMPDIR } }), cwd, left };
}

it('finishes a run whose output nobody reads', async () => {
  const { running, cwd, left } = start('run', CONVERT, SAMPLE);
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

it.for([
  ['run', SAMPLE],
  ['dev', '--port', '0'],
])('stops %s at Ctrl-C while a function is stuck loading', async ([command, ...rest]) => {
  const { running, left } = start(command, join(import.meta.dirname, 'operate/stuck.ts'), ...rest);
  await eventually(() => expect(running.seen.stderr).toContain('Connecting.'));
  running.child.kill('SIGINT');

  expect([(await running).code, left()]).toEqual([130, []]);
});

it('ends a run once its functions can no longer load', async () => {
  const { running, left } = start('run', join(import.meta.dirname, 'operate/outage.ts'), SAMPLE);
  const { code, stderr } = await running;

  expect([code, left()]).toEqual([2, []]);
  expect(stderr).toContain('outage.ts: The function failed to start: Error: The service is down.');
});
