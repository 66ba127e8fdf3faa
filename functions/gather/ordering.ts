import { createHash } from 'node:crypto';
import type { GatherStage } from '../../shared/pipeline/graph.ts';
import { decodeEntries } from '../../shared/runs/encoding.ts';
import type { Node } from '../../shared/runs/ledger/parcels.ts';
import type { Parcel } from '../../shared/runs/parcel.ts';
import { inOrder } from '../../shared/runs/pieces.ts';
import type { Gathering } from '../../shared/steps/gathering.ts';
import { inOrderOfKey, orderKey } from '../../shared/steps/in-order.ts';
import type { ReduceKey } from '../../shared/steps/reducer.ts';
import type { Work } from '../parcels/work.ts';
import type { Cut } from '../runtime/feed.ts';
import type { Runtime } from '../runtime/runtime.ts';
import { gatedStep } from '../stage/gated-step.ts';
import { bookmarkOf, membersOf } from './members.ts';
import { Roots } from './roots.ts';

// Slices go one after another. Within one, each key is in one lane, and a lane's parcel splits only into a chain.

type Order = Extract<Gathering, { how: 'order' }>;

export function ordering({ key, lanes }: Order, runtime: Runtime): Cut {
  const laneOf = (record: unknown) =>
    createHash('sha256')
      .update(String(orderKey(key, record)))
      .digest()
      .readUInt32BE() % lanes;

  return async (slice, pace) => {
    const roots = new Roots(slice, pace);
    for await (const member of membersOf(slice, pace.plan, runtime, pace)) {
      if (roots.full) return roots.build({ cursor: bookmarkOf(member) }, { serial: true });
      roots.addToLane(laneOf(member.value), { value: member.value, line: member.line, path: member.origin });
    }
    return roots.build(null, { serial: true });
  };
}

export function orderedWork(order: Order, { uses }: GatherStage, runtime: Runtime): Work<[Buffer, ReduceKey[]]> {
  const { parcels, work } = runtime;
  const step = gatedStep(order.step, runtime);
  /** A slice that is done never changes, so each instance reads it once. */
  let earlier = { revisionOfRun: '', slices: [] as ReduceKey[][] };

  async function failedIn({ run, address }: Parcel, slice: number): Promise<ReduceKey[]> {
    const nodes: Node[] = await parcels.below(run.id, { ...address, slice, path: [] });
    const keys = new Set<ReduceKey | undefined>();
    for (const { commit, blob } of nodes) {
      const failed = commit.redrive?.span ? decodeEntries(await work.read(blob, commit.redrive.span)) : [];
      for (const { value } of failed) keys.add(orderKey(order.key, value));
    }
    return [...keys].filter((each) => each !== undefined);
  }

  async function failedBefore(parcel: Parcel): Promise<ReduceKey[]> {
    const { run, address } = parcel;
    const revisionOfRun = `${run.id} ${run.revision}`;
    if (earlier.revisionOfRun !== revisionOfRun) earlier = { revisionOfRun, slices: [] };
    const { slices } = earlier;
    while (slices.length < address.slice) slices.push(await failedIn(parcel, slices.length));
    return [...slices.slice(0, address.slice).flat(), ...(await failedIn(parcel, address.slice))];
  }

  return {
    load: (parcel) => Promise.all([work.unload(parcel.cargo), failedBefore(parcel)]),
    // A redrive joins failed records in the order of their parcels.
    entries: ([bytes]) => inOrder(decodeEntries(bytes)),
    steps: ([, failed]) => [{ ...step, run: inOrderOfKey(step.run, order.key, failed) }],
    inFlight: 1,
    uses,
  };
}
