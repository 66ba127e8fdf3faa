import type { Result } from '../../../shared/ledger/commit.ts';
import type { Lease } from '../../../shared/ledger/items/leases.ts';
import { nodeOf, parcelKey, type Node, type ParcelItem } from '../../../shared/ledger/items/parcels.ts';
import { isLive } from '../../../shared/ledger/items/runs.ts';
import type { Parcel } from '../../../shared/ledger/parcel.ts';
import { clearedTracks } from '../../../shared/ledger/progress.ts';
import { childrenOf } from '../../../shared/ledger/work-bucket.ts';
import { decodeEntries } from '../../../shared/records/encoding.ts';
import type { Entry } from '../../../shared/records/entry.ts';
import type { NoResult } from '../../../shared/stages/gather.ts';
import type { TimeLimits } from '../../../shared/steps/running/attempt.ts';
import type { ReadyStep } from '../../../shared/steps/running/walk.ts';
import { guardedStep } from '../guards/guarded-step.ts';
import type { Delivery, Runtime } from '../runtime.ts';
import { conclude } from './conclude.ts';
import { Busy, holding } from './lease.ts';
import { parcelPost, settle } from './settle.ts';
import { afterDeath, putOff } from './split.ts';
import { StepRunner } from './step-runner.ts';
import { stopwatch, timeLimitsOf } from './timing.ts';

// A parcel's way, from top to bottom: take, decode, run the steps, sort the results, store, commit, send.

export type Outcome = Result | NoResult;

/** Makes what is to be committed. `crashes` counts the earlier attempts that died with the lease. */
export type Produce = (parcel: Parcel, time: TimeLimits, crashes: number) => Promise<Outcome>;

export const RESHAPED =
  'A deploy changed the stages or outputs of the pipeline while this run was under way. Upload the file again.';

/**
 * Safe to repeat: the first commit stands, and only the message that made it sends the children.
 *
 * @returns whether the parcel is now committed
 */
export async function deliver(
  parcel: Parcel,
  delivery: Delivery,
  produce: Produce,
  runtime: Runtime,
): Promise<boolean> {
  const { runs, leases, leaseMs, pipeline } = runtime;
  const { run, address, round } = parcel;
  if (!pipeline.fits(run)) return failRun(parcel, RESHAPED, runtime).then(() => false);

  const [runItem, { item, lease }] = await Promise.all([
    runs.find(run.id),
    leases.take<ParcelItem>(parcelKey(run.id, address), leaseMs, run.ttl),
  ]);
  const live = isLive(runItem, run);
  const outdated = (item.round ?? 0) > round;
  if (lease && live && !outdated) return attempt(parcel, delivery, lease, produce, runtime);

  if (lease) await leases.release(lease);
  // The finisher accounts for whatever a stopped run has left.
  if (!live) return false;

  const node = nodeOf(item);
  if (!node && !outdated) throw new Busy(item);
  if (item.token === delivery.token) await (node ? forward(parcel, node, runtime) : sendAgain(parcel, 1, runtime));
  return node !== undefined;
}

async function attempt(
  parcel: Parcel,
  delivery: Delivery,
  lease: Lease,
  produce: Produce,
  runtime: Runtime,
): Promise<boolean> {
  const { runs, parcels, leases } = runtime;
  const effortOf = stopwatch(parcel, delivery);

  async function whyUnwanted(): Promise<string | undefined> {
    const item = await runs.find(parcel.run.id);
    return isLive(item, parcel.run) ? undefined : (item?.stop?.reason ?? 'The run has ended.');
  }

  async function work(signal: AbortSignal) {
    const outcome = await produce(parcel, timeLimitsOf(delivery, signal), lease.crashes);
    if (!('commit' in outcome)) return outcome;
    outcome.commit.effort = effortOf(outcome.body);
    return { node: await commit(parcel, outcome, delivery.token, runtime), body: outcome.body };
  }

  const done = await holding(lease, runtime, work, whyUnwanted);
  if ('node' in done) {
    const { node, body } = done;
    if (node.token === delivery.token) await forward(parcel, node, runtime, node.won ? body : undefined);
    return true;
  }

  await leases.release(lease);
  if ('failRun' in done) await failRun(parcel, done.failRun, runtime);
  else if (await parcels.putOff(parcel, delivery.token)) await sendAgain(parcel, done.putOffSeconds, runtime);
  return false;
}

/** How one primitive gets a parcel's records and their steps. */
export interface Work<Load> {
  /** Fetches all that the parcel needs. What it gives can be handed to another process. */
  load(parcel: Parcel): Promise<Load>;
  /** Gives fresh copies each time, because steps may change the records they are given. */
  decode(load: Load, parcel: Parcel): Entry[];
  steps(load: Load): ReadyStep[];
}

/** For parcels that hold records, and whose steps are their stage's own. */
export function plainWork(runtime: Runtime): Work<Buffer> {
  const steps = runtime.pipeline.stage(runtime.stageName).steps.map((step) => guardedStep(step, runtime));
  return { load: ({ payload }) => runtime.work.payloadOf(payload), decode: decodeEntries, steps: () => steps };
}

/** Takes a parcel's records through the steps. After a crash it does so in a child process, and watches that die. */
export function producerOf<Load>(work: Work<Load>, runtime: Runtime): Produce {
  const runner = new StepRunner(runtime);

  async function run({ parcel, load }: { parcel: Parcel; load: Load }, time: TimeLimits): Promise<Outcome> {
    const decode = () => work.decode(load, parcel);
    const ran = await runner.run(parcel, decode, work.steps(load), time);
    if ('failRun' in ran) return ran;
    const { tasks, measured } = ran;
    return putOff(tasks) ?? { ...conclude(parcel, tasks, decode, runner.money, runtime), measured };
  }
  const isolated = runtime.isolate?.((job: { parcel: Parcel; load: Load }, time) =>
    run(job, time).finally(() => runner.close(time.deadline)),
  );

  return async (parcel, time, crashes) => {
    const job = { parcel, load: await work.load(parcel) };
    if (!isolated || (crashes === 0 && !parcel.suspect)) return run(job, time);

    const ending = await isolated(job, time);
    if ('outcome' in ending) return ending.outcome;
    runtime.logger.warn('A parcel killed its process.', { records: parcel.records });
    return afterDeath(parcel, work.decode(job.load, parcel), ending.cause, runtime);
  };
}

/** Stores the body and writes the commit. Gives the commit that stands, which is another attempt's if that was first. */
export async function commit(parcel: Parcel, result: Result, token: string | undefined, runtime: Runtime) {
  const { parcels, work, meters } = runtime;
  const node = await parcels.commit(
    parcel,
    { commit: result.commit, body: await work.keep(parcel.run.id, result.body) },
    token,
  );
  if (!node.won) return node;
  meters.ofCommit(result.commit);
  if (result.measured) meters.ofSteps(parcel.stage, result.measured);
  if (result.fates) runtime.observe?.(parcel, result.fates);
  return node;
}

/**
 * Sends a commit's children, and marks its parent. Safe to repeat.
 *
 * @param body the commit's bytes, which only the attempt that won has
 */
export async function forward(parcel: Parcel, node: Node, runtime: Runtime, body?: Buffer): Promise<void> {
  if (node.commit.stops) return failRun(parcel, node.commit.error ?? 'A step failed the run.', runtime);

  const ready = childrenOf(parcel, node, body).filter((child) => !child.parcel.after);
  const steps = [
    runtime.queues.send(ready.map(parcelPost)),
    settle(parcel, clearedTracks(node.commit, node.marks), !body, runtime),
  ];
  // Lambda freezes whatever is still under way when the handler returns.
  await Promise.allSettled(steps);
  await Promise.all(steps);
}

async function sendAgain(parcel: Parcel, delaySeconds: number, { queues }: Runtime): Promise<void> {
  await queues.send([parcelPost({ parcel: { ...parcel, round: parcel.round + 1 }, delaySeconds })]);
}

export async function failRun({ run }: Pick<Parcel, 'run'>, reason: string, { queues }: Runtime): Promise<void> {
  await queues.tellFinisher({ type: 'stop', run, stop: { status: 'failed', reason } });
}
