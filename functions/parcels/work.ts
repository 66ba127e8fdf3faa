import { formAt } from '../../shared/pipeline/graph.ts';
import { moneyFlow } from '../../shared/pipeline/money-flow.ts';
import { decodeEntries } from '../../shared/runs/encoding.ts';
import type { Entry } from '../../shared/runs/entry.ts';
import { uploadInfo, type Parcel } from '../../shared/runs/parcel.ts';
import { HOPS } from '../../shared/runs/run-id.ts';
import { runSteps } from '../../shared/steps/run-steps.ts';
import type { Measured } from '../../shared/steps/step-metrics.ts';
import { Supplies, Unsupplied, type Use } from '../../shared/steps/supplies.ts';
import { Trip } from '../../shared/steps/trip.ts';
import type { ReadyStep } from '../../shared/steps/walk.ts';
import type { Outcome, Produce } from '../runtime/deliver.ts';
import { fedOutputs } from '../runtime/feeding.ts';
import type { Runtime } from '../runtime/runtime.ts';
import type { Shift } from '../runtime/shift.ts';
import { answer } from './answer.ts';
import { conclude } from './conclude.ts';
import { isolated, serveIfIsolated } from './isolation.ts';
import { afterDeath, putOff } from './leftovers.ts';
import { stepServices } from './step-services.ts';

/** What one kind of stage does with a parcel. */
export interface Work<Load> {
  /** Fetches all that the parcel needs. What it gives can be handed to another process. */
  load(parcel: Parcel): Promise<Load>;
  /** Gives fresh copies each time, because steps may change the records they are given. */
  entries(load: Load, parcel: Parcel): Entry[];
  steps(load: Load): ReadyStep[];
  inFlight: number;
  uses?: Use[];
}

interface Job<Load> {
  parcel: Parcel;
  load: Load;
}

/** For parcels that hold records and need nothing else. */
export function plainWork(steps: ReadyStep[], inFlight: number, { work }: Runtime): Work<Buffer> {
  return { load: ({ cargo }) => work.unload(cargo), entries: decodeEntries, steps: () => steps, inFlight };
}

/** How often a record comes again for a resource that cannot be set up, before it fails. */
const SET_UP_RETRIES = 3;
const SET_UP = 'set-up';

function unsupplied(entry: Entry, { message: reason }: Unsupplied): Trip {
  const trip = new Trip(entry);
  const spent = entry.tries?.[SET_UP] ?? 0;
  trip.note(SET_UP);
  trip.setback = spent < SET_UP_RETRIES ? { kind: 'deferred', delayMs: 1000 * 2 ** spent } : { kind: 'failed', reason };
  return trip;
}

/** Runs a parcel's records through the steps. After a crash it does so in a child process, and watches that die. */
export function producerOf<Load>(work: Work<Load>, runtime: Runtime): Produce {
  const { pipeline, logger } = runtime;
  const supplies = new Supplies(work.uses ?? [], logger);
  const money = moneyFlow(pipeline.stage(runtime.stageName), pipeline, fedOutputs());
  const servicesFor = stepServices(runtime);
  if (work.uses?.length) process.once('SIGTERM', () => void supplies.close().then(() => process.exit(0)));

  async function runParcel({ parcel, load }: Job<Load>, shift: Shift): Promise<Outcome> {
    const { run, address, stage, root } = parcel;
    const { bucket, key, bytes } = run.source;
    process.env[HOPS.variable] = String(run.hops + 1);
    logger.appendKeys({ runId: run.id });

    const entries = () => work.entries(load, parcel);
    const measured: Measured = new Map();
    const around = {
      ...shift,
      logger,
      measured,
      money,
      services: servicesFor(run.id),
      run: { id: run.id, revision: run.revision, source: { bucket, key, bytes } },
      scope: { stage: `${run.id}/${stage}`, root: [address.feed, address.generation, address.slice, root].join('/') },
    };
    let trips: Trip[];
    try {
      trips = await supplies.lend(uploadInfo(run.source), shift, (uses) =>
        runSteps(entries(), work.steps(load), work.inFlight, { ...around, uses }),
      );
    } catch (error) {
      if (!(error instanceof Unsupplied)) throw error;
      if (error.failsRun) return { failRun: error.message };
      trips = entries().map((entry) => unsupplied(entry, error));
    }
    const result = () =>
      parcel.branch ? answer(parcel, trips, entries) : conclude(parcel, trips, entries, pipeline, money);
    return putOff(trips) ?? { ...result(), measured };
  }
  serveIfIsolated((job: Job<Load>, shift) => runParcel(job, shift).finally(() => supplies.close(shift.deadline)));

  return async (parcel, shift, crashes) => {
    const job = { parcel, load: await work.load(parcel) };
    if (crashes === 0 && !parcel.suspect) return runParcel(job, shift);

    const ending = await isolated<Outcome>(job, shift);
    if ('outcome' in ending) return ending.outcome;
    logger.warn('A parcel killed its process.', { records: parcel.records });
    return afterDeath(parcel, work.entries(job.load, parcel), ending.cause, formAt(parcel.stage, pipeline));
  };
}
