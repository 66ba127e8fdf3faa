import { isLive, type RunItem } from '../../../shared/ledger/items/runs.ts';
import type { RunRef } from '../../../shared/ledger/parcel.ts';
import { slicing, type Plan } from '../../../shared/ledger/plan.ts';
import { readSlices } from '../../../shared/ledger/slices.ts';
import type { Pipeline } from '../../../shared/pipeline/pipeline.ts';
import { startRun } from '../runs/open-run.ts';
import type { Runtime } from '../runtime.ts';

/** Opens the next revision of a run that has ended. A second request for the same revision joins the first. */
export async function redrive(ended: RunRef, request: string, runtime: Runtime): Promise<void> {
  const { runs, pipeline } = runtime;
  const next = { ...ended, revision: ended.revision + 1 };
  const run = await runs.find(ended.id);
  if (!run) return;

  if (run.ref.revision === ended.revision) {
    const refusal = refusalOf(run, pipeline);
    if (refusal !== undefined) return runs.refuseRedrive(ended.id, request, refusal);
    await runs.plan(next, await nextPlan(ended, runtime));
    await runs.reopen(next, Date.now() + pipeline.settings.runTimeoutMs, request);
  }

  const [reopened, progress] = await Promise.all([runs.find(ended.id), runs.progress(next)]);
  if (reopened && progress && isLive(reopened, next)) await startRun(reopened, progress, runtime);
}

function refusalOf({ ref, status, redriveUntil }: RunItem, pipeline: Pipeline): string | undefined {
  if (status === 'running') return 'It has not ended.';
  if (status === 'succeeded') return 'It has no failed records.';
  if (Date.now() > redriveUntil) return 'Its redrive window has closed. Upload the file again.';
  if (!pipeline.fits(ref)) return 'The stages or outputs of the pipeline have changed since. Upload the file again.';
  return undefined;
}

/** A gather is computed again only when its input can change, so that what follows it is not repeated without need. */
async function nextPlan(ended: RunRef, { runs, parcels, pipeline }: Runtime): Promise<Plan> {
  const { plan } = (await runs.progress(ended))!;
  const { open, committed } = await runs.transactions(ended);
  const outdated = new Set(open);
  const outdate = (names: string[]) => names.forEach((name) => outdated.add(name));

  for (const feed of plan.feeds) {
    let complete = false;
    for await (const { head, current } of readSlices(parcels, ended, feed)) {
      for (const { commit } of current) if (commit.redrive) outdate(commit.gathers);
      if (head.commit.counts.failed > 0 || head.commit.error !== undefined) outdate([feed.name]);
      complete = head.commit.next === null;
    }
    if (!complete || outdated.has(feed.name)) outdate(feed.gathers);
  }

  const feeds = plan.feeds.map((feed) => {
    if (committed.includes(feed.name)) return { ...feed, provisional: false };
    return outdated.has(feed.name) ? { ...feed, generation: ended.revision + 1 } : feed;
  });
  return { ...plan, feeds, ...slicing(pipeline.settings.capacity) };
}
