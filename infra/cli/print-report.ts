import type { Report } from '../../shared/client/index.ts';
import { printRun } from './run/summary.ts';
import { count, printJson } from './terminal.ts';

export function printReport(report: Report, json = false): void {
  if (json) return printJson(report);
  const { runId, revision, source, outputs } = report;
  const title = `${source.key}, run ${runId}${revision > 1 ? `, revision ${revision}` : ''}`;
  const written = Object.entries(outputs).map(([name, { records }]) => `Output "${name}": ${count(records, 'record')}`);
  printRun(title, report, written);
}
