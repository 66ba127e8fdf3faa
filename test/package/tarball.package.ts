import { readFileSync, statSync } from 'node:fs';
import { isBuiltin } from 'node:module';
import { join } from 'node:path';
import { buildSync } from 'esbuild';
import { beforeAll, expect, it } from 'vitest';
import { tarball, useProject } from './project.ts';
import { start } from './shell.ts';

const unpacked = useProject('unpacked');
const unbuilt = useProject('unbuilt');
let files, manifest;

beforeAll(async () => {
  files = (await unpacked.run(['tar', '-tzf', tarball]))
    .trim()
    .replaceAll(/^package\//gm, '')
    .split('\n');
  await unpacked.run(['tar', '-xzf', tarball, '--strip-components=1']);
  manifest = unpacked.json('package.json');
});

it('is small, and holds nothing but compiled code, declarations, maps, the console and the root files', () => {
  const isCompiled = (file) => /^dist\/(shared|functions|infra)\/.*\.(js|js\.map|d\.ts)$/.test(file);

  expect(files.filter((file) => !isCompiled(file)).sort()).toEqual([
    'LICENSE',
    'README.md',
    'dist/infra/console/public/icon.svg',
    'dist/infra/console/public/index.html',
    'dist/infra/console/public/main.css',
    'infra/cli/millrace.js',
    'lint-preset.json',
    'package.json',
  ]);
  expect(files.filter((file) => /console\/page\/|packaging\//.test(file))).toEqual([]);
  expect(statSync(tarball).size).toBeLessThan(1_500_000);
});

it('maps compiled code back to its source', () => {
  expect(unpacked.json('dist/shared/index.js.map')).toMatchObject({
    sources: ['../../shared/index.ts'],
    sourcesContent: [readFileSync(join(import.meta.dirname, '../../shared/index.ts'), 'utf8')],
  });
});

it('declares exactly the packages that it loads, and CDK as a peer', () => {
  const code = files.filter((file) => /^dist\/.*\.js$/.test(file));
  const { metafile } = buildSync({
    entryPoints: code,
    absWorkingDir: unpacked.path,
    outdir: 'unwritten',
    write: false,
    metafile: true,
    format: 'esm',
  });
  const imported = Object.values(metafile.outputs).flatMap(({ imports }) => imports.map(({ path }) => path));
  const named = (among, pattern) =>
    among.flatMap((file) => [...unpacked.read(file).matchAll(pattern)].map(([, path]) => path));
  const required = named(code, /createRequire\(import\.meta\.url\)\('([^']+)'/g);
  const declarations = files.filter((file) => file.endsWith('.d.ts'));
  const typed = named(declarations, /(?:import\(|^(?:import|export) .* from )['"]([^'"]+)['"]/gm);
  const packages = [...imported, ...required, ...typed]
    .filter((path) => !path.startsWith('.') && !isBuiltin(path))
    .map((path) => /^(@[^/]+\/)?[^/]+/.exec(path)[0]);

  expect(new Set(packages)).toEqual(new Set(Object.keys({ ...manifest.dependencies, ...manifest.peerDependencies })));
  expect(Object.keys(manifest.peerDependencies)).toEqual(['aws-cdk-lib', 'constructs']);
});

it('explains an install that skipped the build', async () => {
  for (const file of ['package.json', manifest.bin.millrace]) unbuilt.write(file, unpacked.read(file));
  const { code, stderr } = await start(unbuilt.path, ['node', manifest.bin.millrace, '--help']);

  expect({ code, stderr }).toEqual({ code: 1, stderr: expect.stringMatching(/^Millrace .* was not built\..*\n$/) });
});
