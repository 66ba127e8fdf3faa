import { setTimeout as sleep } from 'node:timers/promises';
import { isDeepStrictEqual } from 'node:util';
import type { Client, Report } from '../../shared/client/index.ts';
import { hasEnded } from '../../shared/records/report.ts';
import { EXIT } from './exit-codes.ts';
import { count, say, showProgress } from './terminal.ts';

/** Counting reads every commit of the run, so a large run is looked at less often. */
const PAUSE = { leastMs: 500, timesTheLook: 4 };
/** Lambda allows an account few control requests, so it is asked about paused stages rarely. */
const ASK_LAMBDA_MS = 60_000;

/** Shows a run's counts until it ends. */
export async function watchRun(client: Client, runId: string): Promise<Report> {
  let earlier: Report | undefined;
  let askedAt = 0;
  for (;;) {
    const began = Date.now();
    const report = await client.status(runId);
    const { status, read, rejected, failed } = report;
    if (hasEnded(status)) return report;

    if (status === 'waiting' && earlier?.status !== status) {
      say(`Run ${runId} waits for approval: millrace approvals ${runId}`);
    }
    if (status === 'running' && isDeepStrictEqual(report, earlier) && began - askedAt > ASK_LAMBDA_MS) {
      askedAt = began;
      await sayIfPaused(client);
    }
    showProgress(`${runId} ${status}: ${count(read)} read, ${count(rejected)} rejected, ${count(failed)} failed`);
    earlier = report;
    await sleep(Math.max(PAUSE.leastMs, PAUSE.timesTheLook * (Date.now() - began)));
  }
}

/** It is only a hint, so someone who may not see the triggers can still watch. */
async function sayIfPaused(client: Client): Promise<void> {
  const { stages } = await client.tune().catch(() => ({ stages: [] }));
  const paused = stages.flatMap((each) => (each.paused ? [each.stage] : []));
  if (paused.length > 0) say(`Paused: ${paused.join(', ')}. "millrace resume" lets runs go on.`);
}

export function exitCodeOfEnded(reports: Report[]): number {
  return reports.every(({ status }) => status === 'succeeded') ? EXIT.succeeded : EXIT.failed;
}
