import { readdirSync, readFileSync, writeFileSync } from 'node:fs';
import { basename, join } from 'node:path';
import { afterAll } from 'vitest';
import { millrace, useFolder } from '../support/command.ts';
import { hasSharedData, sharedData } from '../support/shared-data.ts';

export const RETAIL = 'examples/retail/pipeline.ts';
export const SAMPLE = 'examples/retail/sample.csv';
export const RESULTS = ['lines.jsonl', 'by-country.csv', 'rejected.jsonl', 'failed.jsonl'];

export const folder = useFolder();
export const children = [];
afterAll(() => children.forEach((child) => child.kill()));

export const jsonIn = (path) => JSON.parse(readFileSync(path, 'utf8'));
export const csvFilesIn = (name) =>
  (hasSharedData ? readdirSync(sharedData(name)) : [])
    .filter((file) => file.endsWith('.csv'))
    .map((file) => sharedData(`${name}/${file}`));
export const days = csvFilesIn('retail');

export function written(name, content) {
  writeFileSync(join(folder, name), content);
  return join(folder, name);
}

/** Starting the local cloud takes seconds, so the tests that look at one invocation share it. */
export function invocation(name, argumentsOf) {
  const out = join(folder, name);
  const pathOf = (file, result) => join(out, basename(file), result);
  const textOf = (file, result) => readFileSync(pathOf(file, result), 'utf8');
  const reportOf = (file) => jsonIn(pathOf(file, 'report.json'));
  let ending;
  return async () => {
    ending ??= millrace(['run', ...argumentsOf(), '--out', out]);
    children.push(ending.child);
    return { ...(await ending), pathOf, textOf, reportOf };
  };
}
