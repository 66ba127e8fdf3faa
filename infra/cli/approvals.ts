import type { Command } from 'commander';
import type { ApprovalRequest } from '../../shared/client/index.ts';
import { operatorCommand, type OperatorOptions } from './operator-command.ts';
import { describeRequest } from './run/ask.ts';
import { connectTarget } from './target.ts';
import { count, localTime, print, printJson, say } from './terminal.ts';

export function addApprovals(program: Command): void {
  operatorCommand(program, 'approvals', 'list the records that wait for a decision')
    .argument('[run]', 'the ID of a run (default: all runs)')
    .action(listApprovals);
}

async function listApprovals(runId: string | undefined, options: OperatorOptions): Promise<void> {
  const requests: ApprovalRequest[] = [];
  for await (const request of (await connectTarget(options)).approvals(runId)) requests.push(request);
  if (runId !== undefined) requests.sort((a, b) => (a.line ?? 0) - (b.line ?? 0));
  if (options.json) return printJson(requests);

  for (const request of requests) {
    print(`${request.id}  ${describeRequest(request)} until ${localTime(request.expiresAt)}`);
    print(`  ${JSON.stringify(request.record)}`);
  }
  const how = 'Decide with "millrace approve" or "millrace reject", and IDs or --run.';
  say(requests.length === 0 ? 'Nothing waits for approval.' : `${count(requests.length)} waiting. ${how}`);
}
