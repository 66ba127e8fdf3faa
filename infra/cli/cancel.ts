import type { Command } from 'commander';
import { EXIT } from './exit-codes.ts';
import { operatorCommand, type OperatorOptions } from './operator-command.ts';
import { printReport } from './print-report.ts';
import { connectTarget } from './target.ts';
import { say } from './terminal.ts';

export function addCancel(program: Command): void {
  operatorCommand(program, 'cancel', 'stop a run, and withdraw its approvals')
    .argument('<run>', 'the ID of the run')
    .action(async (runId: string, options: OperatorOptions) => {
      const report = await (await connectTarget(options)).cancel(runId);
      printReport(report, options.json);
      if (report.status === 'cancelled') return;
      say(`Run ${runId} ended before it could be cancelled.`);
      process.exitCode = EXIT.failed;
    });
}
