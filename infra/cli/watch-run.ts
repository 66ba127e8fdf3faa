import { setTimeout as sleep } from 'node:timers/promises';
import type { Client, Report } from '../../shared/client/index.ts';
import { hasEnded } from '../../shared/runs/report.ts';
import { EXIT } from './exit-codes.ts';
import { count, say, showProgress } from './terminal.ts';

/** Counting reads every commit of the run, so a large run is looked at less often. */
const PAUSE = { leastMs: 500, timesTheLook: 4 };

/** Shows a run's counts until it ends. */
export async function watchRun(client: Client, runId: string): Promise<Report> {
  let earlier: Report['status'] | undefined;
  for (;;) {
    const began = Date.now();
    const report = await client.status(runId);
    const { status, read, rejected, failed } = report;
    if (hasEnded(status)) return report;

    if (status === 'waiting' && earlier !== status) say(`Run ${runId} waits for approval: millrace approvals ${runId}`);
    showProgress(`${runId} ${status}: ${count(read)} read, ${count(rejected)} rejected, ${count(failed)} failed`);
    earlier = status;
    await sleep(Math.max(PAUSE.leastMs, PAUSE.timesTheLook * (Date.now() - began)));
  }
}

export function exitCodeOfEnded(reports: Report[]): number {
  return reports.every(({ status }) => status === 'succeeded') ? EXIT.succeeded : EXIT.failed;
}
