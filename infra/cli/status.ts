import { Option, type Command } from 'commander';
import { ClientError } from '../../shared/client/client-error.ts';
import type { Client } from '../../shared/client/index.ts';
import { operatorCommand, type OperatorOptions } from './operator-command.ts';
import { printReport } from './print-report.ts';
import { connectTarget } from './target.ts';
import { exitCodeOfEnded, watchRun } from './watch-run.ts';
import { wholeNumber } from './whole-number.ts';

interface Options extends OperatorOptions {
  watch?: boolean;
  revision?: number;
}

export function addStatus(program: Command): void {
  const revision = new Option('--revision <number>', 'an earlier revision of a redriven run').argParser(wholeNumber);
  operatorCommand(program, 'status', 'print the report of a run, or its counts so far')
    .argument('[run]', 'the ID of the run (default: the newest)')
    .option('--watch', 'follow the run to its end')
    .addOption(revision.conflicts('watch'))
    .action(showStatus);
}

async function showStatus(given: string | undefined, options: Options): Promise<void> {
  const { watch, revision, json } = options;
  const client = await connectTarget(options);
  const runId = given ?? (await newestRun(client));
  const report = await (watch ? watchRun(client, runId) : client.status(runId, { revision }));
  printReport(report, json);
  if (watch) process.exitCode = exitCodeOfEnded([report]);
}

async function newestRun(client: Client): Promise<string> {
  for await (const { runId } of client.runs()) return runId;
  throw new ClientError(`Pipeline "${client.deployment.pipeline}" has no runs yet.`);
}
