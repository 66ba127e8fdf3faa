import type { Bound } from '../../shared/pipeline/graph.ts';
import { compareText, extendPath } from '../../shared/runs/entry.ts';
import { isSlice, type Parcel } from '../../shared/runs/parcel.ts';
import type { Runtime } from './runtime.ts';

// A stage that drops parcels has a ledger item for each run, which lists the parcels that wait for it or are in it.
// A dropped parcel is still delivered, and committed with its records filtered, so the counts add up as ever.

const keyOf = ({ run, stage }: Parcel) => ({ pk: run.id, sk: `seats#${run.revision}#${stage}` });

/** Sorts as text in source order. */
const seatOf = ({ address: { slice, path, feed } }: Parcel) => `${[slice, ...path].reduce(extendPath, '')} ${feed}`;

function dropping(name: string, { pipeline }: Runtime): Bound | undefined {
  const stage = pipeline.stage(name);
  return stage.kind === 'stage' && stage.bound?.whenFull !== 'block' ? stage.bound : undefined;
}

/** Gives each child that is bound for such a stage its `seat`. Retries and redriven records need none. */
export async function takeSeats(parent: Parcel, children: { parcel: Parcel }[], runtime: Runtime): Promise<void> {
  for (const { parcel } of children) {
    const bound = dropping(parcel.stage, runtime);
    if (!bound || isSlice(parent.address) || parent.stage === parcel.stage) continue;

    const seat = seatOf(parcel);
    const ifRoom = {
      when: 'attribute_not_exists(#seats) OR size(#seats) < :capacity OR contains(#seats, :seat)',
      values: { ':capacity': bound.capacity, ':seat': seat },
    };
    const taken = await runtime.table.update(keyOf(parcel), {
      add: { seats: new Set([seat]) },
      set: { ttl: parcel.run.ttl },
      ...(bound.whenFull === 'drop-newest' && ifRoom),
    });
    parcel.seat = taken ? 'taken' : 'refused';
  }
}

export async function leaveSeat(parcel: Parcel, { table }: Runtime): Promise<void> {
  if (parcel.seat === 'taken') await table.update(keyOf(parcel), { take: { seats: new Set([seatOf(parcel)]) } });
}

export async function isDropped(parcel: Parcel, runtime: Runtime): Promise<boolean> {
  const bound = parcel.seat && dropping(parcel.stage, runtime);
  if (bound?.whenFull !== 'drop-oldest') return parcel.seat === 'refused';
  const { seats = [] } = (await runtime.table.get<{ seats?: Set<string> }>(keyOf(parcel))) ?? {};
  return [...seats].filter((seat) => compareText(seat, seatOf(parcel)) > 0).length >= bound.capacity;
}
