import type { Command } from 'commander';
import type { Client, Report, Uploaded } from '../../shared/client/index.ts';
import { checkFile } from './check-file.ts';
import { operatorCommand, type OperatorOptions } from './operator-command.ts';
import { printReport } from './print-report.ts';
import { connectTarget } from './target.ts';
import { print, printJson, say } from './terminal.ts';
import { exitCodeOfEnded, watchRun } from './watch-run.ts';

interface Options extends OperatorOptions {
  to?: string;
  wait?: boolean;
}

const BEGIN_MS = 10_000;

export function addUpload(program: Command): void {
  operatorCommand(program, 'upload', 'begin a run for each file')
    .argument('<file...>', 'each one is a run')
    .option('--to <stage>', 'the read stage that takes the files (default: the first)')
    .option('--wait', 'follow the runs to their end, and print their reports')
    .action(upload);
}

async function upload(files: string[], options: Options): Promise<void> {
  const { to, wait, json } = options;
  for (const file of files) {
    await checkFile(file);
  }

  const client = await connectTarget(options);
  const uploads: Uploaded[] = [];
  for (const file of files) {
    const uploaded = await client.upload(file, { to });
    uploads.push(uploaded);
    (json || wait ? say : print)(`${uploaded.runId}  ${uploaded.key}`);
  }
  await untilBegun(client, uploads);
  if (!wait) return json ? printJson(uploads) : undefined;

  const reports: Report[] = [];
  for (const { runId } of uploads) reports.push(await watchRun(client, runId));
  if (json) printJson(reports);
  else for (const report of reports) printReport(report);
  process.exitCode = exitCodeOfEnded(reports);
}

/** The next command would not know a run that the reader has yet to hear of. */
async function untilBegun(client: Client, uploads: Uploaded[]): Promise<void> {
  const signal = AbortSignal.timeout(BEGIN_MS);
  try {
    for (const { runId } of uploads) await client.status(runId, { signal });
  } catch (error) {
    if (!signal.aborted) throw error;
    say('Not every run has begun yet. S3 can take a minute to announce a file, and a paused reader begins none.');
  }
}
