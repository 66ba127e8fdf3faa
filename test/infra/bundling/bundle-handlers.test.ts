import { spawnSync } from 'node:child_process';
import { createHash } from 'node:crypto';
import { existsSync, readdirSync, readFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect, it, onTestFinished } from 'vitest';
import { bundleHandlers } from '../../../infra/bundling/bundle-handlers.ts';
import { COPY, project } from './project.ts';

function bundle(entry) {
  const bundles = bundleHandlers(entry, ['answer']);
  onTestFinished(() => bundles.remove());
  return bundles;
}

function hashesOf(folder) {
  const hashOf = (name) =>
    createHash('sha256')
      .update(readFileSync(join(folder, name)))
      .digest('hex');
  return Object.fromEntries(readdirSync(folder).map((name) => [name, hashOf(name)]));
}

it('gives the same bytes wherever the sources lie, and leaves nothing behind', () => {
  const sourcesIn = (folder) => ({
    [`${folder}/pipeline.ts`]: `import './rates.cjs'; ${COPY}`,
    [`${folder}/rates.cjs`]: 'globalThis.rates = module.exports;',
  });
  const [near, far] = ['a', 'much/deeper 100% #é'].map((folder) => bundle(project(sourcesIn(folder))));

  expect(Object.keys(hashesOf(near.folderOf('answer')))).toEqual(['index.mjs', 'index.mjs.map']);
  expect(hashesOf(far.folderOf('answer'))).toEqual(hashesOf(near.folderOf('answer')));

  near.remove();
  expect(existsSync(near.folderOf('answer'))).toBe(false);
});

it("keeps the names of the user's errors, and points their stacks at the TypeScript", () => {
  const entry = project({
    'pipeline.ts': `import './steps/price.ts'; ${COPY}`,
    'steps/price.ts': [
      'class NoPrice extends Error {}',
      'const error: Error = new NoPrice();',
      'console.log(error.constructor.name, error.stack);',
      'process.exit(0);',
    ].join('\n'),
  });
  const file = join(bundle(entry).folderOf('answer'), 'index.mjs');
  const { stdout } = spawnSync(process.execPath, ['--enable-source-maps', file], { encoding: 'utf8', env: {} });
  expect(stdout).toMatch(/^NoPrice .*\n.*steps\/price\.ts:2:22/);
});
