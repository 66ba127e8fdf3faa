import type { Result } from '../../shared/runs/commit.ts';
import type { Node } from '../../shared/runs/ledger/parcels.ts';
import { isSlice, type Parcel } from '../../shared/runs/parcel.ts';
import { MAX_SLICES } from '../../shared/runs/plan.ts';
import { ResultBuilder } from '../../shared/runs/result.ts';
import { readSlice, type Slice } from '../../shared/runs/slices.ts';
import pMap from 'p-map';
import type { Outcome, Produce } from './deliver.ts';
import { paceOf, type Pace } from './pace.ts';
import type { Runtime } from './runtime.ts';
import type { Shift } from './shift.ts';

/** Makes the root parcels of one slice. `cursor` is what the slice before it left, and undefined for the first. */
export type Cut = (slice: Parcel, from: Pace & { cursor: unknown }, shift: Shift) => Promise<Outcome>;

const READS_AT_ONCE = 8;

/** A feed's queue holds its slices, which are cut, and its root parcels, which are worked on like any other. */
export function feedProducer(cut: Cut, produce: Produce, runtime: Runtime): Produce {
  const { parcels } = runtime;

  return async (parcel, shift, crashes) => {
    const { run, address } = parcel;
    if (!isSlice(address)) return produce(parcel, shift, crashes);
    if (address.slice >= MAX_SLICES) {
      return { failRun: `Stage "${parcel.stage}" has too many parcels for one run. Raise parcelSize or capacity.` };
    }

    const pace = await paceOf(parcel, runtime);
    const feed = { name: address.feed, generation: address.generation, gathers: parcel.gathers };
    const earlier = run.revision > address.generation && (await readSlice(parcels, run, feed, address.slice));
    if (earlier) return reopen(parcel, earlier, runtime);

    const previous =
      address.slice === 0 ? undefined : await parcels.find(run.id, { ...address, slice: address.slice - 1 });
    return cut(parcel, { ...pace, cursor: previous?.commit.next?.cursor }, shift);
  };
}

/** A redrive cuts nothing anew. The slice's children are its failed records, each bound for the stage it failed in. */
async function reopen(slice: Parcel, { head, current }: Slice, { work }: Runtime): Promise<Result> {
  const result = new ResultBuilder(slice);
  result.commit.next = head.commit.next;

  // Thousands of records can each have failed alone, and one commit cannot open that many children.
  const groups = new Map<string, Node[]>();
  for (const node of current.filter(({ commit }) => commit.redrive)) {
    const group = `${node.commit.root} ${node.commit.stage}`;
    groups.set(group, [...(groups.get(group) ?? []), node]);
  }

  for (const nodes of groups.values()) {
    const { stage, root, gathers, serial, redrive } = nodes[0]!.commit;
    const all = nodes.map(({ commit, blob }) => ({ ...commit.redrive!, blob }));
    const cargo = await pMap(all, ({ blob, span }) => (span ? work.read(blob, span) : Buffer.alloc(0)), {
      concurrency: READS_AT_ONCE,
    });
    result.commit.children.push({
      stage,
      root,
      gathers,
      serial,
      sole: [],
      records: all.reduce((sum, { records }) => sum + records, 0),
      lines: [Math.min(...all.map(({ lines }) => lines[0])), Math.max(...all.map(({ lines }) => lines[1]))],
      segment: redrive!.segment,
      span: redrive!.span && result.store(Buffer.concat(cargo)),
    });
  }
  return result.build();
}
