import { Option, type Command } from 'commander';
import type { RunStatus, RunSummary } from '../../shared/client/index.ts';
import { operatorCommand, type OperatorOptions } from './operator-command.ts';
import { connectTarget } from './target.ts';
import { localTime, print, printJson, say, table } from './terminal.ts';
import { wholeNumber } from './whole-number.ts';

interface Options extends OperatorOptions {
  status?: RunStatus;
  limit?: number;
}

const STATUSES: RunStatus[] = ['running', 'waiting', 'succeeded', 'partial', 'failed', 'cancelled'];

export function addRuns(program: Command): void {
  operatorCommand(program, 'runs', 'list runs, the newest first')
    .addOption(new Option('--status <status>', 'only runs that stand so').choices(STATUSES))
    .option('--limit <count>', 'stop after this many (default: all)', wholeNumber)
    .action(listRuns);
}

async function listRuns(options: Options): Promise<void> {
  const { status, limit, json } = options;
  const runs: RunSummary[] = [];
  for await (const run of (await connectTarget(options)).runs()) {
    if (status === undefined || run.status === status) runs.push(run);
    if (runs.length === limit) break;
  }
  if (json) return printJson(runs);
  if (runs.length === 0)
    return say(status ? `No run has the status ${status}.` : 'No runs yet. Begin one with "millrace upload".');

  const header = ['run', 'started', 'status', 'read', 'rejected', 'failed', 'file'];
  for (const line of table(header, runs.map(rowOf))) print(line);
}

function rowOf({ runId, startedAt, status, totals, source }: RunSummary): (string | number)[] {
  const counts = totals ? [totals.read, totals.rejected, totals.failed] : ['', '', ''];
  return [runId, localTime(startedAt), status, ...counts, source.key];
}
