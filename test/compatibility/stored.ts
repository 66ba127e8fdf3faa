import { existsSync, readdirSync, readFileSync } from 'node:fs';
import { join } from 'node:path';
import { gunzipSync } from 'node:zlib';
import { expect, it } from 'vitest';
import { all } from '../support/results.ts';
import { usePipeline } from '../support/use-pipeline.ts';
import { endingsOf } from './endings.ts';
import { restore } from './restore.ts';

/** The runs of one pipeline in every format version: each with its stored `state`, and the `endings` that it had. */
export function storedRuns(name) {
  const formats = readdirSync(import.meta.dirname).filter((entry) => /^format-\d+$/.test(entry));
  return formats.flatMap((format) => {
    const stem = join(import.meta.dirname, format, name);
    if (!existsSync(`${stem}.json`)) return [];
    const states = JSON.parse(String(gunzipSync(readFileSync(`${stem}.states.json.gz`))));
    const runs = JSON.parse(readFileSync(`${stem}.json`, 'utf8'));
    return Object.entries(runs).map(([title, run]) => ({ ...run, format, title, state: states[title] }));
  });
}

export const storedRun = (name, format, title) =>
  storedRuns(name).find((run) => run.format === format && run.title === title);

/** The lease is long, so that a slow machine does not make a stage repeat its calls. */
export const useStoredPipeline = (name) => usePipeline(`test/compatibility/pipelines/${name}.ts`, { leaseMs: 15_000 });

/** One test for each stored run: today's code makes of it what the code that stored it did. */
export function itEndsEachRunOf(name) {
  const stack = useStoredPipeline(name);

  for (const { format, title, runId, state, approvals, endings } of storedRuns(name)) {
    it(`${format}: a run of ${name}, ${title}, ends with the same results and idempotency keys`, async () => {
      await restore(stack, state);
      expect((await all(stack.client.approvals(runId))).map(({ id }) => id)).toEqual(approvals);

      const today = await endingsOf(stack, runId);
      // Reports and lists may gain fields, and a run may gain files. What receivers get must not change at all.
      expect(today).toMatchObject(endings);
    });
  }
}
