import type { Command } from 'commander';
import { operatorCommand, type OperatorOptions } from './operator-command.ts';
import { printReport } from './print-report.ts';
import { connectTarget } from './target.ts';
import { print, printJson, say } from './terminal.ts';
import { exitCodeOfEnded, watchRun } from './watch-run.ts';

export function addRedrive(program: Command): void {
  operatorCommand(program, 'redrive', 'run the failed records of a run again, as its next revision')
    .argument('<run>', 'the ID of the run')
    .option('--wait', 'follow the revision to its end, and print its report')
    .action(redrive);
}

async function redrive(runId: string, options: OperatorOptions & { wait?: boolean }): Promise<void> {
  const client = await connectTarget(options);
  const begun = await client.redrive(runId);
  const news = `Revision ${begun.revision} of run ${runId} has begun.`;
  if (!options.wait) return options.json ? printJson(begun) : print(news);

  say(news);
  const report = await watchRun(client, runId);
  printReport(report, options.json);
  process.exitCode = exitCodeOfEnded([report]);
}
