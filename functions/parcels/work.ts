import { decodeEntries } from '../../shared/runs/encoding.ts';
import type { Entry } from '../../shared/runs/entry.ts';
import type { Parcel } from '../../shared/runs/parcel.ts';
import { HOPS } from '../../shared/runs/run-id.ts';
import { runSteps } from '../../shared/steps/run-steps.ts';
import type { Measured } from '../../shared/steps/step-metrics.ts';
import type { ReadyStep } from '../../shared/steps/walk.ts';
import type { Outcome, Produce } from '../runtime/deliver.ts';
import type { Runtime } from '../runtime/runtime.ts';
import type { Shift } from '../runtime/shift.ts';
import { conclude } from './conclude.ts';
import { isolated, serveIfIsolated } from './isolation.ts';
import { afterDeath, putOff } from './leftovers.ts';

/** What one kind of stage does with a parcel. */
export interface Work<Load> {
  /** Fetches all that the parcel needs. What it gives can be handed to another process. */
  load(parcel: Parcel): Promise<Load>;
  /** Gives fresh copies each time, because steps may change the records they are given. */
  entries(load: Load, parcel: Parcel): Entry[];
  steps(load: Load): ReadyStep[];
  inFlight: number;
}

/** For parcels that hold records and need nothing else. */
export function plainWork(steps: ReadyStep[], inFlight: number, { work }: Runtime): Work<Buffer> {
  return { load: ({ cargo }) => work.unload(cargo), entries: decodeEntries, steps: () => steps, inFlight };
}

/** Runs a parcel's records through the steps. After a crash it does so in a child process, and watches that die. */
export function producerOf<Load>(work: Work<Load>, runtime: Runtime): Produce {
  const { pipeline, logger } = runtime;

  async function runParcel({ parcel, load }: { parcel: Parcel; load: Load }, shift: Shift): Promise<Outcome> {
    const { run, address, stage, root } = parcel;
    const { bucket, key, bytes } = run.source;
    process.env[HOPS.variable] = String(run.hops + 1);
    logger.appendKeys({ runId: run.id });

    const entries = () => work.entries(load, parcel);
    const measured: Measured = new Map();
    const trips = await runSteps(entries(), work.steps(load), work.inFlight, {
      ...shift,
      logger,
      measured,
      run: { id: run.id, revision: run.revision, source: { bucket, key, bytes } },
      scope: [run.id, stage, address.feed, address.generation, address.slice, root].join('/'),
    });
    return putOff(trips) ?? { ...conclude(parcel, trips, entries, pipeline), measured };
  }
  serveIfIsolated(runParcel);

  return async (parcel, shift, crashes) => {
    const job = { parcel, load: await work.load(parcel) };
    if (crashes === 0 && !parcel.suspect) return runParcel(job, shift);

    const ending = await isolated<Outcome>(job, shift);
    if ('outcome' in ending) return ending.outcome;
    logger.warn('A parcel killed its process.', { records: parcel.records });
    return afterDeath(parcel, work.entries(job.load, parcel), ending.cause);
  };
}
