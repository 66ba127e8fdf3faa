import type { Command } from 'commander';
import pMap from 'p-map';
import type { Client, Receipt } from '../../shared/client/index.ts';
import { EXIT } from './exit-codes.ts';
import { operatorCommand, type OperatorOptions } from './operator-command.ts';
import { replyOption } from './reply-option.ts';
import { connectTarget } from './target.ts';
import { print, printJson, say } from './terminal.ts';
import { UsageError } from './usage-error.ts';

type Decision = 'approve' | 'reject';

interface Options extends OperatorOptions {
  run?: string;
  comment?: string;
  reply?: unknown;
}

/** Well within the rate at which Step Functions takes answers. */
const AT_ONCE = 8;

/** Makes a command give one decision to the approvals that it is told. */
function deciding(decision: Decision, command: Command): void {
  if (decision === 'approve') command.addOption(replyOption());
  command
    .argument('[approval...]', 'IDs, as "millrace approvals" lists them')
    .option('--run <run>', 'every record of this run that is waiting now')
    .option('--comment <text>', 'kept with the decision, beside your AWS identity and the time')
    .action((ids: string[], options: Options) => decide(decision, ids, options));
}

async function decide(decision: Decision, given: string[], options: Options): Promise<void> {
  const { run, comment, reply, json } = options;
  const named = given.length > 0;
  if (named === (run !== undefined)) throw new UsageError('Give either the IDs of approvals or --run <run>.');

  const client = await connectTarget(options);
  const ids = run === undefined ? [...new Set(given)] : await waitingIn(client, run);
  const by = await client.identity();
  const receipts = await pMap(ids, (id) => client.decide(id, decision, { by, comment, reply }), {
    concurrency: AT_ONCE,
  });

  if (json) printJson(receipts);
  else for (const receipt of receipts) print(`${receipt.approvalId}  ${describeReceipt(receipt)}`);
  if (ids.length === 0) say(`Nothing of run ${run} waits for approval.`);
  if (receipts.some(({ result }) => result !== 'accepted')) process.exitCode = EXIT.failed;
}

/** They are listed before any is decided, or a record let through here could be decided again at a later stage. */
async function waitingIn(client: Client, runId: string): Promise<string[]> {
  const ids: string[] = [];
  for await (const { id } of client.approvals(runId)) ids.push(id);
  return ids;
}

function describeReceipt({ result, decision, problem = 'there is no such approval' }: Receipt): string {
  if (!decision) return `not decided: ${problem}`;
  if (result === 'accepted') return decision.outcome;
  return `not decided: it was already ${decision.outcome}${decision.by === null ? '' : ` by ${decision.by}`}`;
}

export function addApprove(program: Command): void {
  deciding('approve', operatorCommand(program, 'approve', 'let held records go on'));
}

export function addReject(program: Command): void {
  deciding('reject', operatorCommand(program, 'reject', 'refuse held records'));
}
