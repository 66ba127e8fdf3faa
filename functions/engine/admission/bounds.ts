import type { Parcel } from '../../../shared/ledger/parcel.ts';
import { compareText, extendPath } from '../../../shared/records/entry.ts';
import type { Condition } from '../../../shared/services/table.ts';
import type { Bound, Stage } from '../../../shared/stages/primitives.ts';
import type { Runtime } from '../runtime.ts';

// A stage that drops parcels has a ledger item for each run, which lists the parcels that wait for it or are in it.
// A dropped parcel is still delivered, and committed with its records filtered, so the counts add up as ever.

const keyOf = ({ run, stage }: Parcel) => ({ pk: run.id, sk: `slots#${run.revision}#${stage}` });

/** Sorts as text in source order. */
const slotOf = ({ address: { slice, path, feed } }: Parcel) => `${[slice, ...path].reduce(extendPath, '')} ${feed}`;

export function dropsParcels(stage: Stage): Bound | undefined {
  return stage.primitive === 'steps' && stage.bound?.whenFull !== 'block' ? stage.bound : undefined;
}

/** Gives each parcel that is bound for such a stage its `slot`. Retries and redriven records need none. */
export async function takeSlots(parcels: Parcel[], { pipeline, stageName, table }: Runtime): Promise<void> {
  for (const parcel of parcels) {
    const isNew = parcel.address.path.length > 1 && parcel.stage !== stageName;
    const bound = isNew && dropsParcels(pipeline.stage(parcel.stage));
    if (!bound) continue;

    const slot = slotOf(parcel);
    const ifRoom: Condition = {
      any: [
        ['slots', 'is absent'],
        ['slots', 'has fewer than', bound.capacity],
        ['slots', 'has', slot],
      ],
    };
    const when = bound.whenFull === 'drop-newest' ? ifRoom : undefined;
    const taken = await table.update(keyOf(parcel), {
      add: { slots: new Set([slot]) },
      set: { ttl: parcel.run.ttl },
      when,
    });
    parcel.slot = taken ? 'taken' : 'refused';
  }
}

export async function leaveSlot(parcel: Parcel, { table }: Runtime): Promise<void> {
  if (parcel.slot === 'taken') await table.update(keyOf(parcel), { take: { slots: new Set([slotOf(parcel)]) } });
}

export async function isDropped(parcel: Parcel, { pipeline, table }: Runtime): Promise<boolean> {
  const bound = parcel.slot && dropsParcels(pipeline.stage(parcel.stage));
  if (bound?.whenFull !== 'drop-oldest') return parcel.slot === 'refused';
  const { slots = [] } = (await table.get<{ slots?: Set<string> }>(keyOf(parcel))) ?? {};
  return [...slots].filter((slot) => compareText(slot, slotOf(parcel)) > 0).length >= bound.capacity;
}
