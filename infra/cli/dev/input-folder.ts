import { mkdirSync } from 'node:fs';
import { open, readFile } from 'node:fs/promises';
import { basename, dirname, join, relative, resolve, sep } from 'node:path';
import { watch } from 'chokidar';
import type { Client, Report } from '../../../shared/client/index.ts';
import { messageOf } from '../../../shared/records/errors.ts';
import { putInput } from '../../local/put-input.ts';
import type { DevOptions } from '../dev.ts';
import { saveResults } from '../run/out-folders.ts';
import { printRun } from '../run/summary.ts';
import { print, say } from '../terminal.ts';
import { UsageError } from '../usage-error.ts';

/** A file is taken once its size has stopped changing, so that one being copied in is not read by half. */
const WRITE_FINISHED = { stabilityThreshold: 500, pollInterval: 100 };
/** What editors, browsers and file managers leave beside a file. */
const TEMPORARY = /^(\.|~\$)|(~|\.(part|crdownload|swp|tmp))$/;

/** Uploads the folder's files, and each that is added or changed, and saves their results. Gives the way to stop. */
export function watchInput(client: Client, options: DevOptions): { folders: string[]; close(): Promise<void> } {
  const { input, out, json } = options;
  const root = resolve(input);
  const readers = Object.entries(client.deployment.prefixes);
  const folders = readers.map(([, prefix]) => makeFolder(input, prefix));
  const closing = new AbortController();
  const { signal } = closing;
  const latest = new Map<string, string>();
  let keeping: Promise<unknown> = Promise.resolve();

  async function keep(key: string, path: string): Promise<void> {
    const kept = keeping.then(async () => putInput(client, key, await readFile(path)));
    keeping = kept.catch(() => undefined);
    await kept;
    const hint = folders.length > 0 ? ` Files in ${folders.join(' or ')} do.` : '';
    say(`${key} is in the bucket for fileTable(), and starts no run.${hint}`);
  }

  async function take(path: string): Promise<void> {
    const key = relative(root, path).split(sep).join('/');
    const [to, prefix] = readers.find(([, each]) => key.startsWith(each)) ?? [];
    if (prefix === undefined) return keep(key, path);

    // A run may look its records up in the folder's other files.
    await listed;
    await keeping;
    const body = (await open(path)).createReadStream();
    const { runId } = await client.upload({ name: key.slice(prefix.length), body }, { to });
    latest.set(key, runId);
    say(`${key} is run ${runId}.`);
    if ((await client.wait(runId, { orWaiting: true, signal })).status === 'waiting') {
      say(`${key} waits for approval. Decide in the console, or: millrace approve --run ${runId}`);
    }

    const report = await client.wait(runId, { signal });
    // The file has changed since, and its folder of results belongs to that later run.
    if (latest.get(key) !== runId) return;
    // Two readers can each be given a file of the same name.
    const within = dirname(readers.length > 1 ? key : key.slice(prefix.lastIndexOf('/') + 1));
    tell(report, await saveResults(client, report, join(out, within), key));
  }

  function tell(report: Report, paths: string[]): void {
    if (json) print(JSON.stringify({ event: 'ended', report, paths }));
    else printRun(report.source.key, report, paths);
  }

  const ignored = (path: string) => path !== root && TEMPORARY.test(basename(path));
  const watcher = watch(root, { awaitWriteFinish: WRITE_FINISHED, ignored });
  const listed = new Promise<void>((resolve) => watcher.once('ready', resolve));
  watcher.on('error', (error) => say(`A file in ${input} may go unnoticed: ${messageOf(error)}`));
  watcher.on('all', (event, path) => {
    if (event !== 'add' && event !== 'change') return;
    take(path).catch((error: unknown) => signal.aborted || say(`${path}: ${messageOf(error)}`));
  });

  return {
    folders,
    close() {
      closing.abort();
      return watcher.close();
    },
  };
}

/** Results in the input folder would be read as uploads, without end. */
export function checkApart({ input, out }: DevOptions): void {
  const within = (inner: string, outer: string) => join(resolve(inner), sep).startsWith(join(resolve(outer), sep));
  if (within(out, input) || within(input, out))
    throw new UsageError('--input and --out must not lie inside one another.');
}

function makeFolder(input: string, prefix: string): string {
  const parts = prefix.split('/').slice(0, -1);
  const folder = parts.includes('..') ? input : join(input, ...parts);
  try {
    mkdirSync(folder, { recursive: true });
  } catch (error) {
    throw new UsageError(`${folder} cannot be a folder: ${messageOf(error)}. Choose another --input.`);
  }
  return folder;
}
