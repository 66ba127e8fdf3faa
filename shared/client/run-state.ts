import type { RunItem, RunTotals } from '../ledger/items/runs.ts';
import { isQuiet } from '../ledger/progress.ts';
import type { Report, RunStatus } from '../records/report.ts';
import type { Services } from '../ledger/services.ts';
import { Tally } from '../ledger/tally.ts';

/** A run as a listing shows it. */
export interface RunSummary extends Pick<Report, 'runId' | 'revision' | 'source' | 'status' | 'startedAt' | 'endedAt'> {
  /** Null until the run has ended. */
  totals: RunTotals | null;
}

/** A run is waiting when all that is left of it has been held, and someone has yet to decide. */
export async function statusOf({ ref, status, stop }: RunItem, { runs, approvals }: Services): Promise<RunStatus> {
  if (status !== 'running' || stop) return status;
  const progress = await runs.progress(ref);
  if (!progress || !isQuiet(progress)) return status;
  for await (const { decision } of approvals.ofRun(ref.id)) if (!decision) return 'waiting';
  return status;
}

export async function summaryOf(run: RunItem, services: Services): Promise<RunSummary> {
  const { ref, startedAt, endedAt, totals = null } = run;
  return {
    runId: ref.id,
    revision: ref.revision,
    source: { key: ref.source.key, bytes: ref.source.bytes },
    status: await statusOf(run, services),
    startedAt: new Date(startedAt).toISOString(),
    endedAt: endedAt === undefined ? null : new Date(endedAt).toISOString(),
    totals,
  };
}

/** The final report of a run that has ended, and otherwise what it adds up to so far. */
export async function reportOf(run: RunItem, services: Services): Promise<Report> {
  const { runs } = services;
  if (run.status !== 'running') return (await runs.report(run.ref))!;

  // The status comes first, so that the counts of a waiting run are complete.
  const status = await statusOf(run, services);
  const [progress, layout] = await Promise.all([runs.progress(run.ref), runs.layout(run.ref.id)]);
  const tally = await Tally.of(run.ref, progress!.plan, services);
  return { ...tally.report(run, layout), status };
}
