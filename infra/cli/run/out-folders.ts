import { accessSync, constants, existsSync, statSync } from 'node:fs';
import { mkdir, readFile, rm, writeFile } from 'node:fs/promises';
import { basename, dirname, join, resolve } from 'node:path';
import type { Client, Report } from '../../../shared/client/index.ts';
import { listedIn } from '../../../shared/client/results.ts';
import { hasEnded, REPORT_FILE } from '../../../shared/records/report.ts';
import { UsageError } from '../usage-error.ts';

/** The local cloud forgets everything, so a folder that cannot be written has to be found out before the work. */
export function checkOutFolders(out: string, files: string[]): void {
  for (const file of files) {
    const folder = join(out, basename(file));
    let nearest = resolve(folder);
    while (!existsSync(nearest)) nearest = dirname(nearest);
    const refuse = (why: string) =>
      new UsageError(`Results cannot go in ${folder}: ${nearest} ${why}. Choose another --out.`);

    if (!statSync(nearest).isDirectory()) throw refuse('is a file');
    try {
      accessSync(nearest, constants.W_OK);
    } catch {
      throw refuse('is read-only');
    }
  }
}

/** Gives the paths that it wrote. A run that is still waiting has only its report. */
export async function saveResults(client: Client, report: Report, out: string, file: string): Promise<string[]> {
  const folder = join(out, basename(file));
  await removeEarlierResults(folder);
  if (hasEnded(report.status)) return client.download(report.runId, folder);

  const path = join(folder, REPORT_FILE);
  await mkdir(folder, { recursive: true });
  await writeFile(path, `${JSON.stringify(report, null, 2)}\n`);
  return [path];
}

/** They would pass for this run's. Only files that an earlier report names are removed. */
async function removeEarlierResults(folder: string): Promise<void> {
  const earlier: Partial<Report> | null = await readFile(join(folder, REPORT_FILE), 'utf8')
    .then((json) => JSON.parse(json))
    .catch(() => null);
  if (!earlier?.runId || !Array.isArray(earlier.files)) return;
  for (const [output, { folder: isFolder }] of Object.entries(earlier.outputs ?? {})) {
    const listed =
      isFolder && /^[\w-]+$/.test(output) ? await listedIn(join(folder, `${output}.jsonl`)).catch(() => []) : [];
    for (const name of listed) await rm(join(folder, output, name), { force: true });
  }
  for (const file of earlier.files.filter((name) => /^[\w-]+\.\w+$/.test(name)))
    await rm(join(folder, file), { force: true });
}
