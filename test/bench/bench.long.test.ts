import { execFile } from 'node:child_process';
import { promisify } from 'node:util';
import { expect, it } from 'vitest';
import { ROOT } from '../support/command.ts';

/** The loads are too small to say anything about speed. A benchmark fails by itself when its results are wrong. */
async function bench(...args) {
  const command = ['--import', 'tsx', 'test/bench/bench.ts', ...args, '--runs', '1'];
  return (await promisify(execFile)(process.execPath, command, { cwd: ROOT })).stdout;
}

it('compares the contenders, and has a figure for each target', async () => {
  const { ratios, targets } = JSON.parse(await bench('--rows', '200', '--json'));

  expect(Object.keys(ratios)).toEqual(['speedVsPerRecord', 'costVsPerRecord', 'speedVsBatched', 'cpuVsPlainLoop']);
  expect(targets.filter(({ value }) => !(value > 0))).toEqual([]);
});

it.for([
  ['A reduce with 200 keys', 'keys', '--rows', '200'],
  ['3 files of 10 rows at once', 'files', '--files', '3'],
])('measures the load %j', async ([load, ...args]) => {
  expect(await bench(...args)).toContain(load);
});
