import { setTimeout as sleep } from 'node:timers/promises';
import { runContextOf, uploadInfo, type RunRef } from '../../../shared/ledger/parcel.ts';
import { messageOf } from '../../../shared/records/errors.ts';
import type { GatherStage } from '../../../shared/stages/primitives.ts';
import { endsBy } from '../../../shared/steps/running/ends-by.ts';
import { ResourcePool } from '../../../shared/steps/running/resource-pool.ts';
import { addressOf, type Runtime } from '../runtime.ts';

const ATTEMPTS = 6;
const FIRST_DELAY_MS = 100;
/** For the functions that end runs, whose time is not that of the destination's stage. */
const LONGEST_MS = 120_000;

type Call = keyof NonNullable<GatherStage['transaction']>;

/** Calls a destination's function, if it has one, until it works. Gives the reason when it never does. */
export async function callDestination(
  stage: GatherStage,
  call: Call,
  run: RunRef,
  runtime: Runtime,
  { deadline = Date.now() + LONGEST_MS, records = 0 } = {},
): Promise<string | undefined> {
  const { transaction } = stage;
  if (!transaction?.[call]) return undefined;
  const { logger } = runtime;
  const signal = AbortSignal.timeout(Math.max(0, Math.ceil(deadline - Date.now())));
  const context = { signal, logger, records, run: runContextOf(run), address: addressOf(stage.name, runtime) ?? '' };
  // Without a stack, as in a test in memory, there is no table or queue to deliver to.
  if ((stage.needs.table ?? stage.needs.queue) && context.address === '') return undefined;

  const pool = new ResourcePool(stage.uses, logger);
  const once = async (uses: unknown) => {
    if (!(await endsBy((async () => transaction[call]?.({ ...context, uses }))(), deadline)))
      throw new Error('It took too long.');
  };
  for (let attempt = 1; ; attempt++) {
    try {
      return await pool.lend(uploadInfo(run.source), { lastStart: deadline, deadline }, once).then(() => undefined);
    } catch (error) {
      if (attempt === ATTEMPTS || Date.now() >= deadline)
        return `Stage "${stage.name}" could not ${call}: ${messageOf(error)}`;
    } finally {
      await pool.close(deadline);
    }
    await sleep(FIRST_DELAY_MS * 2 ** (attempt - 1));
  }
}
