import { isLive, type RunItem } from '../../../shared/ledger/items/runs.ts';
import type { RunRef } from '../../../shared/ledger/parcel.ts';
import { slicing, type Plan } from '../../../shared/ledger/plan.ts';
import { readSlices } from '../../../shared/ledger/slices.ts';
import { Tally } from '../../../shared/ledger/tally.ts';
import type { Pipeline } from '../../../shared/pipeline/pipeline.ts';
import { leadsToEffect } from '../../../shared/stages/effects.ts';
import { startRun } from '../runs/open-run.ts';
import type { Runtime } from '../runtime.ts';
import { pastTolerance } from './tolerance.ts';

/** Opens the next revision of a run that has ended. A second request for the same revision joins the first. */
export async function redrive(ended: RunRef, request: string, runtime: Runtime): Promise<void> {
  const { runs, pipeline } = runtime;
  const next = { ...ended, revision: ended.revision + 1 };
  const run = await runs.find(ended.id);
  if (!run) return;

  if (run.ref.revision === ended.revision) {
    const refusal = refusalOf(run, pipeline);
    if (refusal !== undefined) return runs.refuseRedrive(ended.id, request, refusal);
    const { plan, resumed } = await nextPlan(ended, runtime);
    const excess = await lastingExcess(next, plan, resumed, runtime);
    if (excess !== undefined) return runs.refuseRedrive(ended.id, request, excess);
    await runs.plan(next, plan);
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

/** A gather that goes on where it was cannot be held. So its effects are kept from a run that is bound to fail here. */
async function lastingExcess(next: RunRef, plan: Plan, resumed: string[], runtime: Runtime) {
  const { pipeline } = runtime;
  const acting = resumed.find((name) => leadsToEffect(pipeline.stage(name), pipeline));
  if (acting === undefined || !pipeline.settings.tolerance) return undefined;
  const tally = await Tally.of(next, plan, runtime);
  const excess = await pastTolerance(tally, !tally.unfinished.has(tally.source), runtime);
  return excess && `${excess} A redrive mends none of them, so "${acting}" cannot go on. Raise the tolerance first.`;
}

/**
 * A gather is computed again only when its input can change, so that what follows it is not repeated without need.
 *
 * @returns `resumed` names the other gathers that have begun and have work left
 */
async function nextPlan(ended: RunRef, { runs, parcels, pipeline }: Runtime) {
  const { plan } = (await runs.progress(ended))!;
  const { open, committed } = await runs.transactions(ended);
  const outdated = new Set(open);
  const unfinished = new Set<string>();
  const outdate = (names: string[]) => names.forEach((name) => outdated.add(name));

  for (const feed of plan.feeds) {
    let [begun, complete] = [false, false];
    for await (const { head, current } of readSlices(parcels, ended, feed)) {
      for (const { commit } of current) if (commit.redrive) outdate(commit.gathers);
      const { counts, error, held, next } = head.commit;
      if (counts.failed > 0 || error !== undefined || held) outdate([feed.name]);
      if (current.some(({ commit }) => commit.redrive)) unfinished.add(feed.name);
      complete = next === null;
      begun = true;
    }
    if (begun && !complete) unfinished.add(feed.name);
    if (!complete || outdated.has(feed.name)) outdate(feed.gathers);
  }

  const feeds = plan.feeds.map((feed) => {
    if (committed.includes(feed.name)) return { ...feed, provisional: false };
    return outdated.has(feed.name) ? { ...feed, generation: ended.revision + 1 } : feed;
  });
  const resumed = feeds.slice(1).flatMap(({ name }) => (unfinished.has(name) && !outdated.has(name) ? name : []));
  return { plan: { ...plan, feeds, ...slicing(pipeline.settings.capacity) }, resumed };
}
