import { readFile } from 'node:fs/promises';
import { InvalidArgumentError, Option } from 'commander';
import { checkFile } from './check-file.ts';

export type WithFiles = [key: string, path: string][];

export function withOption(): Option {
  const description = 'put a file in the input bucket first, for fileTable(); repeatable';
  return new Option('--with <key=path>', description).argParser(addFile);
}

function addFile(text: string, earlier: WithFiles = []): WithFiles {
  const [, key, path] = /^(.+?)=(.+)$/.exec(text) ?? [];
  if (!key || !path) throw new InvalidArgumentError('Give a key and a path, as in reference/prices.csv=./prices.csv.');
  return [...earlier, [key, path]];
}

/** The content of each file, by its key. */
export async function readWithFiles(files: WithFiles = []): Promise<Record<string, Buffer>> {
  async function read([key, path]: WithFiles[number]): Promise<[string, Buffer]> {
    await checkFile(path);
    return [key, await readFile(path)];
  }
  return Object.fromEntries(await Promise.all(files.map(read)));
}
