import { parcelKey } from '../../../shared/ledger/items/parcels.ts';
import { isSlice, uploadInfo, type Parcel, type Source } from '../../../shared/ledger/parcel.ts';
import { messageOf } from '../../../shared/records/errors.ts';
import type { Runtime } from '../runtime.ts';

// SQS has no priorities, and a second queue would double a stage's concurrency. So the ledger lists the urgent parcels
// in each queue, and while there are any, other parcels go to the back of it unopened.

interface WayItem {
  waiting?: Set<string>;
  /** When the list is taken to be stale. */
  until: number;
}

/** So that a steady flow of urgent runs starves nobody. */
const MOST_TIMES_GIVING_WAY = 60;
const MARGIN_MS = 60_000;

const keyOf = (stage: string) => ({ pk: `urgent#${stage}`, sk: 'waiting' });
const idOf = ({ run, address }: Parcel) => Object.values(parcelKey(run.id, address)).join();

export function isUrgent(source: Source, { pipeline, logger }: Runtime): true | undefined {
  try {
    return pipeline.settings.urgent?.(uploadInfo(source)) || undefined;
  } catch (error) {
    logger.warn('The urgent option threw, so the run is not urgent.', { error: messageOf(error) });
    return undefined;
  }
}

export async function claimWay(parcels: Parcel[], runtime: Runtime): Promise<void> {
  const urgent = parcels.filter(({ run, address }) => run.urgent && !isSlice(address));
  for (const name of new Set(urgent.map(({ stage }) => stage))) {
    const { primitive, settings } = runtime.pipeline.stage(name);
    if (primitive === 'wait') continue;
    const waiting = new Set(urgent.filter(({ stage }) => stage === name).map(idOf));
    const until = Date.now() + settings.timeoutSeconds * 1000 + MARGIN_MS;
    await runtime.table.update(keyOf(name), { add: { waiting }, set: { until } });
  }
}

export async function releaseWay(parcel: Parcel, { table }: Runtime): Promise<void> {
  if (parcel.run.urgent) await table.update(keyOf(parcel.stage), { take: { waiting: new Set([idOf(parcel)]) } });
}

export async function mustGiveWay({ run, stage, round, address }: Parcel, { table, pipeline }: Runtime) {
  if (!pipeline.settings.urgent || run.urgent || isSlice(address) || round >= MOST_TIMES_GIVING_WAY) return false;
  const { waiting, until = 0 } = (await table.get<WayItem>(keyOf(stage))) ?? {};
  if (!waiting?.size) return false;
  if (Date.now() < until) return true;

  await table.update(keyOf(stage), { take: { waiting }, when: ['until', '=', until] });
  return false;
}
