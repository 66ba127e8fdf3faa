import { writeFileSync } from 'node:fs';
import { dirname } from 'node:path';
import { describe, expect, it } from 'vitest';
import { describePipeline } from '../../../infra/bundling/describe-pipeline.ts';
import { importPipeline } from '../../../infra/bundling/import-pipeline.ts';
import { InvalidPipeline } from '../../../infra/bundling/invalid-pipeline.ts';
import { Pipeline } from '../../../shared/pipeline/pipeline.ts';
import { COPY, project } from './project.ts';

describe.each([
  ['describePipeline', async (entry) => describePipeline(entry)],
  ['importPipeline', async (entry) => (await importPipeline(entry)).topology],
])('%s', (_name, topologyOf) => {
  async function problemWith(entry) {
    const error = await topologyOf(entry).catch((thrown) => thrown);
    expect(error).toBeInstanceOf(InvalidPipeline);
    expect(error.message).not.toMatch(/\n\s+at /);
    return error.message.replace(entry, 'FILE');
  }

  it("uses this Millrace, the project's packages first and ours after them, and reads the file afresh", async () => {
    const source = `
      import { pipeline } from 'millrace';
      import { z } from 'zod';
      import name from 'p-map';
      const prefix: string = await Promise.resolve('first/');
      export default pipeline(name, (p) => p.read(z.object({}), { prefix }).write('records', 'jsonl'));`;
    const entry = project({
      'pipeline.ts': source,
      'node_modules/millrace/index.js': 'throw new Error("another copy");',
      'node_modules/p-map/index.js': 'module.exports = "theirs";',
    });
    expect(await topologyOf(entry)).toMatchObject({ name: 'theirs', stages: [{ kind: 'read', prefix: 'first/' }] });

    writeFileSync(entry, source.replace('first/', 'second/'));
    expect(await topologyOf(entry)).toMatchObject({ stages: [{ prefix: 'second/' }] });
  });

  it('explains a path that is not a file', async () => {
    const entry = project({ 'pipeline.ts': '' });
    expect(await problemWith(`${entry}x`)).toBe('FILE: no such file.');
    expect(await problemWith(dirname(entry))).toMatch(/^FILE is a folder\./);
  });

  it.each([
    ['a syntax error', '\nconst = 1;', /^FILE line 2: Expected identifier/],
    ['a missing package', "import 'not-installed';", /^FILE line 1: Could not resolve "not-installed"$/],
    ['an import of the construct', "import 'millrace/cdk';", /^FILE line 1: "millrace\/cdk" cannot be bundled/],
    ['a missing default export', 'export const a = 1;', /^FILE has no default export\. Write: export default/],
    ['a default export of another kind', 'export default {};', /^FILE has a default export that is not a pipeline/],
    ['an invalid definition', COPY.replace("'copy'", "'no good'"), /^FILE: Pipeline "no good": a name starts/],
    ['a file that throws', 'throw new RangeError("too far");', /^FILE threw while loading: RangeError: too far$/],
  ])('explains %s', async (_problem, source, message) => {
    expect(await problemWith(project({ 'pipeline.ts': source }))).toMatch(message);
  });
});

it('describes a file that prints and leaves a timer running', () => {
  const entry = project({ 'pipeline.ts': `console.log('{'.repeat(2e6)); setInterval(() => {}, 10); ${COPY}` });
  expect(describePipeline(entry).name).toBe('copy');
});

it.each([
  ['process.exit(7);', 'ended the process while loading (exit code 7).'],
  ['await new Promise(() => {});', 'awaits a promise that never settles.'],
])('explains a file that never finishes loading: %s', (source, message) => {
  expect(() => describePipeline(project({ 'pipeline.ts': source }))).toThrow(message);
});

it("imports a pipeline that is made of this process's classes", async () => {
  expect(await importPipeline(project({ 'pipeline.ts': COPY }))).toBeInstanceOf(Pipeline);
});
