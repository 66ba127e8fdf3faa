import { keyIfAny, laneOfKey } from '../records/keys.ts';
import type { Gather } from './gather.ts';
import { passOn } from './roots.ts';

/** How many keys of an ordered stage are under way at once. */
export const lanesFor = ({ concurrency = 16 }: { concurrency?: number }): number => Math.min(100, concurrency);

/** A gather that passes on each key's records one after another, with this many keys side by side. */
export function inKeyOrder(orderKey: NonNullable<Gather['orderKey']>, lanes: number): Gather {
  // Within a slice each key is in one lane, and a lane's parcel splits only into a chain.
  const laneOf = (record: unknown) => laneOfKey(keyIfAny(orderKey, record), lanes);
  return { role: 'keeps', manner: 'order', orderKey, cut: (slice) => passOn(slice, { laneOf }) };
}
