import { setTimeout as sleep } from 'node:timers/promises';
import { MAX_RECEIVES } from '../../../shared/ledger/deployment.ts';
import { runContextOf, uploadInfo, type RunRef } from '../../../shared/ledger/parcel.ts';
import { messageOf } from '../../../shared/records/errors.ts';
import { endsBy } from '../../../shared/steps/running/ends-by.ts';
import { ResourcePool } from '../../../shared/steps/running/resource-pool.ts';
import { addressOf, type Runtime } from '../runtime.ts';

const ATTEMPTS = 6;
const FIRST_DELAY_MS = 100;
/** For the functions that end runs, whose time is not that of the destination's stage. */
const LONGEST_MS = 120_000;

type Circumstances = { deadline: number; signal: AbortSignal; records: number; crashes: number };

/** Calls a destination's function until it works. Gives the reason when it never does. */
export async function callDestination(
  name: string,
  call: 'prepare' | 'commit' | 'abort',
  run: RunRef,
  runtime: Runtime,
  { deadline = Date.now() + LONGEST_MS, signal: stopped, records = 0, crashes = 0 }: Partial<Circumstances>,
): Promise<string | undefined> {
  const { pipeline, runs, logger } = runtime;
  const stage = pipeline.stages.filter((each) => each.primitive === 'gather').find((each) => each.name === name);
  const because = (reason: string) => `Stage "${name}" could not ${call}: ${reason}`;
  if (!stage?.transaction) return because('A deploy has removed its transaction.');
  // The run has to end, even when it is this code that kills the process.
  if (crashes > MAX_RECEIVES) return because(`The function died ${crashes} times. Its log says why.`);

  const late = AbortSignal.timeout(Math.max(0, Math.ceil(deadline - Date.now())));
  const signal = stopped ? AbortSignal.any([stopped, late]) : late;
  const context = { signal, logger, records, run: runContextOf(run), address: addressOf(name, runtime) };
  const pool = new ResourcePool(stage.uses, logger);
  const once = async (uses: unknown) => {
    if (!(await endsBy(stage.transaction!(call, { ...context, uses }), deadline))) throw new Error('It took too long.');
  };
  for (let attempt = 1, delay = FIRST_DELAY_MS; ; attempt++, delay *= 2) {
    // A lease does not fence, and a finisher that was only slow must not commit what another has aborted.
    if (call === 'commit' && (await runs.report(run))) return because('The run has ended.');
    try {
      return await pool.lend(uploadInfo(run.source), { lastStart: deadline, deadline }, once).then(() => undefined);
    } catch (error) {
      if (attempt === ATTEMPTS || signal.aborted || Date.now() + delay >= deadline) return because(messageOf(error));
    } finally {
      await pool.close(deadline);
    }
    await sleep(delay);
  }
}
