import type { Node } from '../../../shared/ledger/items/parcels.ts';
import type { Parcel } from '../../../shared/ledger/parcel.ts';
import { decodeEntries } from '../../../shared/records/encoding.ts';
import { inOrder } from '../../../shared/records/entry.ts';
import { messageOf, Rejection } from '../../../shared/records/errors.ts';
import { checkedKey, keyId, keyIfAny, type KeyId } from '../../../shared/records/keys.ts';
import { Deferral, type Attempt } from '../../../shared/steps/running/attempt.ts';
import type { RunStep } from '../../../shared/steps/running/with-policy.ts';
import { Verdict } from '../../../shared/steps/step.ts';
import { plainWork, type Work } from '../parcels/deliver.ts';
import type { Runtime } from '../runtime.ts';

const BEHIND_A_FAILURE = 'An earlier record that it has to follow failed.';

/**
 * Keeps a record from the step for as long as an earlier one of its key waits or has failed. For one parcel whose
 * records run one at a time.
 *
 * @param failed the keys that have a failed record in an earlier parcel
 */
function inOrderOfKey(run: RunStep, keyOf: (record: never) => unknown, failed: Iterable<KeyId>): RunStep {
  const held = new Map<KeyId, Error>([...failed].map((key) => [key, new Error(BEHIND_A_FAILURE)]));

  return async (record: unknown, attempt: Attempt) => {
    let key: KeyId;
    try {
      key = keyId(checkedKey(keyOf(record as never)));
    } catch (error) {
      if (error instanceof Rejection) return new Verdict({ kind: 'rejected', reason: messageOf(error) });
      throw error;
    }
    if (held.has(key)) throw held.get(key);
    try {
      return await run(record, attempt);
    } catch (error) {
      held.set(key, error instanceof Deferral ? error : new Error(BEHIND_A_FAILURE));
      throw error;
    }
  };
}

export function orderedWork(keyOf: (record: never) => unknown, runtime: Runtime): Work<[Buffer, KeyId[]]> {
  const { parcels, work } = runtime;
  const plain = plainWork(runtime);
  /** A slice that is done never changes, so each instance reads it once. */
  let earlier = { revisionOfRun: '', slices: [] as KeyId[][] };

  async function failedIn({ run, address }: Parcel, slice: number): Promise<KeyId[]> {
    const nodes: Node[] = await parcels.below(run.id, { ...address, slice, path: [] });
    const keys = new Set<KeyId>();
    for (const { commit, body } of nodes) {
      const failed = commit.redrive?.span ? decodeEntries(await work.read(body, commit.redrive.span)) : [];
      for (const key of failed.map(({ value }) => keyIfAny(keyOf, value))) if (key !== undefined) keys.add(keyId(key));
    }
    return [...keys];
  }

  async function failedBefore(parcel: Parcel): Promise<KeyId[]> {
    const { run, address } = parcel;
    const revisionOfRun = `${run.id} ${run.revision}`;
    if (earlier.revisionOfRun !== revisionOfRun) earlier = { revisionOfRun, slices: [] };
    const { slices } = earlier;
    while (slices.length < address.slice) slices.push(await failedIn(parcel, slices.length));
    return [...slices.slice(0, address.slice).flat(), ...(await failedIn(parcel, address.slice))];
  }

  return {
    load: (parcel) => Promise.all([work.payloadOf(parcel.payload), failedBefore(parcel)]),
    // A redrive joins failed records in the order of their parcels.
    decode: ([bytes]) => inOrder(decodeEntries(bytes)),
    steps: ([bytes, failed]) =>
      plain.steps(bytes).map((step) => ({ ...step, run: inOrderOfKey(step.run, keyOf, failed) })),
  };
}
