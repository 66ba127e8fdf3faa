import { cpSync, existsSync, readdirSync, rmSync } from 'node:fs';
import { join } from 'node:path';
import { pathToFileURL } from 'node:url';
import { beforeAll, describe, expect, it, onTestFinished, vi } from 'vitest';
import { NODES, repository, tarball, useProject } from './project.ts';
import { start, SYNTH } from './shell.ts';
import { ENTRY_POINTS, ENTRY_POINTS_ANSWER, ENTRY_POINTS_TEST, TYPES } from './user-code.ts';

const NOT_FOR_FUNCTIONS =
  /millrace\/(dist\/)?infra\/|node_modules\/(@?aws-cdk|constructs|fauxqs|dynalite|aws-local-step|esbuild|preact)/;

describe.each([
  { from: 'the tarball', source: tarball, type: 'module', nodes: NODES },
  { from: 'git', source: `git+${pathToFileURL(repository).href}`, type: 'commonjs', nodes: NODES.slice(0, 1) },
])('installed from $from, in a package of type $type', ({ source, type, nodes }) => {
  const project = useProject(type);
  let installed;

  beforeAll(async () => {
    project.write('package.json', { name: 'shop', type });
    await project.run(['npm', 'install', source]);
    installed = project.json('package.json').dependencies.millrace;
    await project.run('npx millrace init');
    await project.run('npm install');

    project.write('checks/entry-points.mjs', ENTRY_POINTS);
    project.write('checks/entry-points.ts', ENTRY_POINTS);
    project.write('checks/entry-points.test.ts', ENTRY_POINTS_TEST);
    project.write('checks/types.ts', TYPES);
    cpSync(join(repository, 'examples/retail'), join(project.path, 'checks/retail'), { recursive: true });
  });

  it('keeps the dependency as it was installed', () => {
    expect(project.json('package.json').dependencies.millrace).toBe(installed);
  });

  it.each([
    ['bundler', ''],
    ['nodenext', ' --module nodenext --moduleResolution nodenext'],
  ])('infers types and refuses wrong connections under %s resolution', async (_, flags) => {
    expect(await project.run(`npx tsc${flags}`)).toBe('');
  });

  it('has declarations that hold together', async () => {
    const { stdout } = await start(project.path, 'npx tsc --skipLibCheck false');

    expect(stdout.split('\n').filter((line) => /^(node_modules\/millrace|checks)\//.test(line))).toEqual([]);
  });

  describe.each(nodes)('on %s', (name, node) => {
    const run = (command) => project.run(command, node);

    it('runs the sample with npm start', async () => {
      rmSync(join(project.path, 'out'), { recursive: true, force: true });
      expect(await run(['npx', '-c', 'node --version'])).toContain(name.replace('Node ', 'v'));
      await run('npm start');

      expect(project.json('out/sample.csv/report.json')).toMatchObject({ status: 'succeeded', read: 5, rejected: 1 });
      expect(project.read('out/sample.csv/orders.jsonl')).toContain('"total":37.00');
    });

    it('passes npm test, and loads the four entry points in vitest', async () => {
      expect(await run('npm test')).toMatch(/Tests +3 passed/);
    });

    it.each(['node checks/entry-points.mjs', 'npx tsx checks/entry-points.ts'])('runs %s', async (command) => {
      expect(await run(command)).toBe(`${ENTRY_POINTS_ANSWER}\n`);
    });

    it('synthesizes functions that hold no CDK, emulator or console code', async () => {
      rmSync(join(project.path, 'cdk.out'), { recursive: true, force: true });
      await run(SYNTH);
      const assets = readdirSync(join(project.path, 'cdk.out')).filter((file) => file.startsWith('asset.'));
      const sources = assets.flatMap((asset) => project.json(`cdk.out/${asset}/index.mjs.map`).sources);

      expect(existsSync(join(project.path, 'cdk.out/millrace-shop.template.json'))).toBe(true);
      expect(sources).toEqual(expect.arrayContaining(['pipeline.ts', 'millrace/functions/handlers/steps/handler.ts']));
      expect(sources.filter((file) => NOT_FOR_FUNCTIONS.test(file))).toEqual([]);
    });
  });

  it('serves the built console', async () => {
    const dev = start(project.path, 'node node_modules/.bin/millrace dev pipeline.ts --port 0');
    onTestFinished(async () => {
      dev.child.kill('SIGINT');
      await dev;
    });
    const address = () => /http:\/\/127\.0\.0\.1:\S+/.exec(dev.seen.stdout + dev.seen.stderr)[0];
    const script = await fetch(new URL('/main.js', await vi.waitFor(address, { timeout: 120_000 })));

    expect(await script.text()).toBe(project.read('node_modules/millrace/dist/infra/console/public/main.js'));
  });
});
