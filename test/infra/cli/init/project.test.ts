import { existsSync, mkdirSync, mkdtempSync, readdirSync, readFileSync, symlinkSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect, it } from 'vitest';
import { ROOT, useFolder } from '../../../support/command.ts';
import { answer, command } from '../operate/in-process.ts';

const scratch = useFolder();
const INSTALLED = { dependencies: { millrace: 'file:../millrace-0.1.0.tgz' } };

function folderWith(files = {}) {
  const folder = mkdtempSync(join(scratch, 'project-'));
  for (const [name, content] of Object.entries({ 'package.json': INSTALLED, ...files })) {
    writeFileSync(join(folder, name), typeof content === 'string' ? content : JSON.stringify(content));
  }
  return folder;
}

const read = (folder, file) => readFileSync(join(folder, file), 'utf8');
const manifestOf = (folder) => JSON.parse(read(folder, 'package.json'));
const contentsOf = (folder) => Object.fromEntries(readdirSync(folder).map((file) => [file, read(folder, file)]));

it('says what it wrote and merged, and changes nothing the second time', async () => {
  const folder = folderWith();
  const { stdout } = await command('init', folder);
  const first = contentsOf(folder);

  for (const file of Object.keys(first)) {
    expect(stdout).toContain(file === 'package.json' ? 'Merged  package.json: added' : `Wrote   ${file}\n`);
  }
  expect(await answer('init', folder)).toMatchObject({ written: [], merged: [], kept: { length: 8 }, notes: [] });
  expect(contentsOf(folder)).toEqual(first);
});

it.each([
  ['dependencies', 'git+file:///srv/millrace#v1'],
  ['devDependencies', '^0.1.0'],
])('keeps millrace in %s as %s', async (list, source) => {
  const folder = folderWith({ 'package.json': { [list]: { millrace: source } } });
  await answer('init', folder);

  expect(manifestOf(folder)[list].millrace).toBe(source);
  expect(read(folder, 'package.json').match(/"millrace":/g)).toHaveLength(1);
});

it('only adds to an existing package', async () => {
  const own = {
    name: '@shop/Café_orders',
    type: 'commonjs',
    scripts: { start: 'node server.js', test: 'jest' },
    dependencies: { ...INSTALLED.dependencies, typescript: '5.9.0' },
  };
  const files = { 'sample.csv': 'mine', 'tsconfig.json': '{}', 'cdk.json': '{"app":"node bin/app.js"}' };
  const folder = folderWith({
    ...files,
    'package.json': JSON.stringify(own, null, '\t'),
    '.gitignore': 'node_modules',
  });
  const { kept, notes, next } = await answer('init', folder);

  expect(contentsOf(folder)).toMatchObject({ ...files, '.gitignore': 'node_modules\ncdk.out/\n/out/\n/input/\n' });
  expect(manifestOf(folder)).toMatchObject(own);
  expect(manifestOf(folder).devDependencies).not.toHaveProperty('typescript');
  expect(manifestOf(folder).scripts['millrace:start']).toBe('millrace run pipeline.ts sample-2.csv');
  expect(read(folder, 'package.json')).toMatch(/^{\n\t"name"/);
  expect(read(folder, 'pipeline.ts')).toContain("pipeline('shop-cafe-orders',");
  expect(existsSync(join(folder, 'cdk-app.ts'))).toBe(false);
  expect({ kept, notes, next }).toEqual({
    kept: ['cdk.json', 'tsconfig.json'],
    notes: [expect.stringContaining('new Millrace(this')],
    next: ['npm install', 'npm run millrace:start', 'npm run millrace:test', 'npx cdk synth'],
  });
});

it('takes the place of the failing test that npm init writes', async () => {
  const scripts = { test: 'echo "Error: no test specified" && exit 1' };
  const folder = folderWith({ 'package.json': { ...INSTALLED, scripts } });
  await answer('init', folder);

  expect(manifestOf(folder).scripts.test).toBe('vitest run');
});

it("prints the schema when pipeline.ts is the user's own", async () => {
  const folder = folderWith({ 'pipeline.ts': '// mine', 'data.csv': 'sku,count\nA,1\n' });
  const { stdout } = await command('init', folder, '--from', join(folder, 'data.csv'));

  expect(stdout).toContain('\n  count: field.integer(),\n');
  expect(read(folder, 'pipeline.ts')).toBe('// mine');
  expect(existsSync(join(folder, 'pipeline.test.ts'))).toBe(false);
});

it('does not write through a link that leads nowhere', async () => {
  const folder = folderWith();
  symlinkSync(join(folder, 'elsewhere'), join(folder, 'tsconfig.json'));

  expect((await answer('init', folder)).kept).toEqual(['tsconfig.json']);
  expect(existsSync(join(folder, 'elsewhere'))).toBe(false);
});

it.each([
  ['data.csv', 'data.csv'],
  ["it's $HOME; 1.csv", 'sample.csv'],
  ['--json.csv', 'sample.csv'],
])('starts on the file %s as %s', async (name, sample) => {
  const folder = folderWith({ [name]: 'sku,count\nA,1\n' });
  await answer('init', folder, '--from', join(folder, name));

  expect(manifestOf(folder).scripts.start).toBe(`millrace run pipeline.ts ${sample}`);
  expect(read(folder, sample)).toBe(read(folder, name));
});

it.each([
  ['a package.json that is not JSON', { 'package.json': '{' }, [], 2, 'package.json is not valid JSON'],
  ['scripts that are a list', { 'package.json': { scripts: [] } }, [], 2, '"scripts" must be an object'],
  ['a missing file', {}, ['--from', '@data'], 2, 'There is no readable file'],
  ['an empty file', { data: '' }, ['--from', '@data'], 1, 'no record with named fields'],
  ['a wrapped array', { data: '{"items":[{"a":1}]}' }, ['--from', '@data'], 1, '--read <option>=<value>'],
  ['--read alone', {}, ['--read', 'sheet=2026'], 2, 'Name it with --from'],
  ['a bad option', { data: 'a\n1' }, ['--from', '@data', '--read', 'dateOrder=us'], 2, 'dateOrder must be one of'],
])('explains %s, and writes nothing', async (_, files, args, code, message) => {
  const folder = folderWith(files);
  const before = contentsOf(folder);
  const ended = await command('init', folder, ...args.map((arg) => arg.replace('@', `${folder}/`)));

  expect(ended).toEqual({ code, stdout: '', stderr: expect.stringContaining(message) });
  expect(contentsOf(folder)).toEqual(before);
});

it('explains a folder that cannot take the project', async () => {
  const folder = folderWith({ file: '' });
  mkdirSync(join(folder, 'inner/package.json'), { recursive: true });

  expect(await command('init', join(folder, 'file'))).toMatchObject({
    code: 2,
    stderr: expect.stringContaining('cannot be written'),
  });
  expect(await command('init', join(folder, 'inner'))).toMatchObject({
    code: 2,
    stderr: expect.stringContaining('not a file'),
  });
});

it('has each of its flags in the manual', async () => {
  const flags = [...(await command('init', '--help')).stdout.matchAll(/^ {2}(--[\w-]+)/gm)].map(([, flag]) => flag);
  const sections = read(ROOT, 'docs/commands.md').split(/^##+ /m);
  const text = sections.filter((section) => /^(Output|init)\b/.test(section)).join('');

  expect(flags).toContain('--from');
  expect(flags.filter((flag) => !text.includes(`\`${flag}`))).toEqual([]);
});
