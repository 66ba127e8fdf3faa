import { existsSync } from 'node:fs';
import { join } from 'node:path';
import { beforeAll, expect, it } from 'vitest';
import { repository, useProject } from './project.ts';
import { SYNTH } from './shell.ts';

const clone = useProject('clone');
const project = useProject('beside');

beforeAll(() => clone.run(['git', 'clone', '-q', repository, '.']));

it('starts from a fresh clone', async () => {
  await clone.run('npm start');

  expect(clone.json('out/sample.csv/report.json').status).toBe('succeeded');
});

it('packs itself into a project that does not depend on Millrace yet', async () => {
  await project.run(['node', join(clone.path, 'infra/cli/millrace.js'), 'init']);
  await project.run('npm install');

  expect(project.json('package.json').dependencies.millrace).toMatch(/^file:millrace-[\d.]+\.tgz$/);
  expect(await project.run('npx millrace preview pipeline.ts sample.csv')).toContain('"price":1850');
});

it('runs an edit of the source, and not the build from before it', async () => {
  await clone.run('npm run prepare');
  clone.write('shared/index.ts', `${clone.read('shared/index.ts')}export const EDITED = 'edited';\n`);
  clone.write('infra/cli/main.ts', `${clone.read('infra/cli/main.ts')}console.log('edited command');\n`);
  clone.write(
    'infra/app.ts',
    `import { EDITED } from 'millrace';\nconsole.log(EDITED, 'app');\n${clone.read('infra/app.ts')}`,
  );
  clone.write(
    'examples/retail/pence.ts',
    `${clone.read('examples/retail/pence.ts')}export { EDITED } from 'millrace';\n`,
  );
  clone.write(
    'test/edit.test.ts',
    `import { EDITED } from 'millrace';
    import { expect, it } from 'vitest';
    it('sees the edit', () => expect(EDITED).toBe('edited'));`,
  );

  expect(await clone.run('npx millrace graph examples/retail/pipeline.ts')).toContain('edited command');
  expect(await clone.run(SYNTH)).toContain('edited app');
  expect(await clone.run('npm test -- test/edit.test.ts')).toMatch(/Tests +1 passed/);
  expect(existsSync(join(clone.path, 'cdk.out/millrace-retail.template.json'))).toBe(true);
  expect(clone.read('dist/shared/index.js')).not.toContain('EDITED');
});
