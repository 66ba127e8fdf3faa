import { spawnSync } from 'node:child_process';
import { writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect, it } from 'vitest';
import { ROOT, useFolder } from '../support/command.ts';

const folder = useFolder();

const STEPS = `import { createReadStream, readFileSync } from 'node:fs';
import { readFile } from 'node:fs/promises';
import { text } from 'node:stream/consumers';
declare function save(): Promise<void>;
declare const Body: { transformToString(): string };
export const atStartUp = readFileSync('rates.json');
export const streaming = async () => [createReadStream('a'), await save(), readFile, text];
export const blocking = () => readFileSync('a');
export const floating = () => { save(); };
export const misused = () => [1].filter(async () => false);
export const whole = () => Body.transformToString();
`;

it('reports blocking calls, floating promises and whole files in step code, and nothing else', () => {
  writeFileSync(join(folder, 'steps.ts'), STEPS);
  writeFileSync(join(folder, '.oxlintrc.json'), JSON.stringify({ extends: [join(ROOT, 'lint-preset.json')] }));
  const bin = join(ROOT, 'node_modules/.bin');
  const env = { ...process.env, PATH: `${bin}:${process.env.PATH}` };
  const { stdout } = spawnSync('oxlint', ['--type-aware', '--format', 'json'], { cwd: folder, env, encoding: 'utf8' });

  const found = JSON.parse(stdout).diagnostics.map(({ code, labels }) => [labels[0].span.line, code]);
  expect(found.sort(([a], [b]) => a - b)).toEqual([
    [2, 'eslint(no-restricted-imports)'],
    [3, 'eslint(no-restricted-imports)'],
    [8, 'node(no-sync)'],
    [9, 'typescript(no-floating-promises)'],
    [10, 'typescript(no-misused-promises)'],
    [11, 'eslint(no-restricted-properties)'],
  ]);
});
