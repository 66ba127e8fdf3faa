import { writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect, it } from 'vitest';
import { asMermaid } from '../../../infra/cli/graph/draw.ts';
import { pipeline } from '../../../shared/index.ts';
import { millrace, useFolder } from '../../support/command.ts';

const folder = useFolder();

function fileOf(name, body) {
  const path = join(folder, `${name}.ts`);
  writeFileSync(path, `import { pipeline } from 'millrace';\nexport default pipeline('orders', (p) => { ${body} });`);
  return path;
}

it('lists each error of a definition, and exits with 2', async () => {
  const { code, stdout } = await millrace(['check', fileOf('broken', `p.read(); p.read({ name: 'other' });`)]);
  expect([code, ...stdout.trimEnd().split('\n')]).toEqual([
    2,
    'Error: The prefixes "inbox/" and "inbox/" overlap, which S3 refuses.',
    expect.stringMatching(/^Error: Stage "read": nothing takes its records/),
    expect.stringMatching(/^Error: Stage "other": nothing takes its records/),
    '3 errors, 0 warnings.',
  ]);
});

it('finds a limit that only the stack shows, and keeps the warnings', async () => {
  const options = `{ environment: { LONG: 'x'.repeat(5000) }, policy: { timeout: '2m' } }`;
  const { code, stdout } = await millrace([
    'check',
    fileOf('long', `p.read().sink('out', () => 1, ${options})`),
    '--json',
  ]);
  expect([code, JSON.parse(stdout)]).toEqual([
    2,
    { errors: [expect.stringMatching(/"out".*environment/)], warnings: [expect.stringContaining('times out')] },
  ]);
});

it('describes a pipeline as text', async () => {
  const { code, stdout } = await millrace(['graph', 'examples/retail/pipeline.ts', '--format', 'text']);
  expect(code).toBe(0);
  expect(stdout).toContain(
    'read: reads under "inbox/"\n  -> price\nprice: filter-1, lookup-1, map-1\n  -> review (large)\n',
  );
  expect(stdout).toContain('totals: reduces by key\n  -> by-country.csv\n');
});

it('draws Mermaid in which a reason stays text', () => {
  const drawn = asMermaid(pipeline('orders', (p) => p.read().discard('<b>"x"]')));
  expect(drawn).toEqual([
    'flowchart LR',
    '  n0["read<br>reads under #34;inbox/#34;"]',
    '  n1(["#60;b#62;#34;x#34;#93;"])',
    '  n0 --> n1',
  ]);
});
