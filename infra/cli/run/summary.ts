import type { Client, Report } from '../../../shared/client/index.ts';
import { count, print, say, table } from '../terminal.ts';
import { describeRequest } from './ask.ts';

function stageTable({ stages }: Report): string[] {
  const rows = Object.entries(stages).map(([name, of]) => [name, of.in, of.out, of.filtered, of.rejected, of.failed]);
  return table(['stage', 'in', 'out', 'filtered', 'rejected', 'failed'], rows);
}

export function printRun(file: string, report: Report, paths: string[], write = print): void {
  write(`${file}: ${report.status}`);
  if (report.error !== null) write(`  ${report.error}`);
  for (const warning of report.warnings) write(`  Warning: ${warning}`);
  for (const line of [...stageTable(report), ...paths]) write(`  ${line}`);
  write();
}

interface Totals {
  requests: Record<string, number>;
  faults: Record<string, number>;
  costUsd: number;
}

export function printTotals({ requests, faults, costUsd }: Totals, write = print): void {
  const sum = (counts: Record<string, number>) => Object.values(counts).reduce((all, each) => all + each, 0);
  const kinds = Object.entries(faults).map(([kind, each]) => `${count(each)} ${kind}`);
  if (kinds.length > 0) write(`Injected ${count(sum(faults), 'fault')}: ${kinds.join(', ')}.`);
  write(`On AWS this would cost about $${Number(costUsd.toPrecision(2))}, for ${count(sum(requests), 'request')}.`);
}

export async function listWaiting(client: Client, reports: Report[]): Promise<void> {
  const waiting = reports.filter(({ status }) => status === 'waiting');
  if (waiting.length === 0) return;

  say();
  say('These approvals are waiting. Run it again at a terminal, or with --decide approve or --decide reject.');
  for (const { runId } of waiting) {
    const requests = [];
    for await (const request of client.approvals(runId)) requests.push(request);
    for (const request of requests.sort((a, b) => (a.line ?? 0) - (b.line ?? 0))) {
      say(`  ${describeRequest(request)}: ${JSON.stringify(request.record)}`);
    }
  }
}
