import { createInterface } from 'node:readline/promises';
import type { ApprovalRequest } from '../../../shared/client/index.ts';
import { say } from '../terminal.ts';

type Decision = 'approve' | 'reject';
export type Approver = (request: ApprovalRequest) => Promise<Decision>;

const QUESTION = 'Approve it? y = yes, n = no, all = yes to all, none = no to all: ';
const ANSWERS = new Map<string, { decision: Decision; forAll: boolean }>([
  ...['y', 'yes'].map((word) => [word, { decision: 'approve', forAll: false }] as const),
  ...['n', 'no'].map((word) => [word, { decision: 'reject', forAll: false }] as const),
  ['all', { decision: 'approve', forAll: true }],
  ['none', { decision: 'reject', forAll: true }],
]);

export function describeRequest({ source, line, stage }: ApprovalRequest): string {
  return `${source}${line === null ? '' : ` line ${line}`}, held by "${stage}"`;
}

/** Gives undefined when there is no terminal to ask. */
export function askAtTerminal(signal: AbortSignal): Approver | undefined {
  if (!process.stdin.isTTY || !process.stderr.isTTY) return undefined;
  let forAll: Decision | undefined;

  return async (request) => {
    if (forAll) return forAll;
    say(`${describeRequest(request)}:`);
    for (const line of JSON.stringify(request.record, null, 2).split('\n')) say(`  ${line}`);

    for (;;) {
      const answer = ANSWERS.get((await question(signal)).trim().toLowerCase());
      if (answer?.forAll) forAll = answer.decision;
      if (answer) return answer.decision;
    }
  };
}

async function question(signal: AbortSignal): Promise<string> {
  const lines = createInterface({ input: process.stdin, output: process.stderr });
  // While it reads, Ctrl-C and Ctrl-D close the interface instead of sending a signal.
  const interrupt = () => process.kill(process.pid, 'SIGINT');
  lines.once('close', interrupt);
  try {
    return await lines.question(QUESTION, { signal }).catch(async (error: unknown) => {
      if (!signal.aborted) await new Promise((resolve) => signal.addEventListener('abort', resolve));
      throw error;
    });
  } finally {
    lines.off('close', interrupt).close();
  }
}
