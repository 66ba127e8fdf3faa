import type { Client } from '../../shared/client/index.ts';
import { range } from './results.ts';

/** Puts copies of an ended run in the ledger, older than every other. Gives their IDs, the newest first. */
export async function addEarlierRuns({ services }: Client, runId: string, copies: number, bytesEach = 0) {
  const { ref, pipeline, status, timesOutAt, redriveUntil, totals } = (await services.runs.find(runId))!;
  const run = { pipeline, status, timesOutAt, redriveUntil, totals: { ...totals!, error: 'x'.repeat(bytesEach) } };
  const ids: string[] = range(copies).map((index) => String(index).padStart(20, '0'));
  for (const id of ids) await services.runs.open({ ...run, ref: { ...ref, id }, startedAt: copies - Number(id) });
  return ids;
}
