import pMap from 'p-map';
import { MAX_SLICES } from '../../../shared/graph/description.ts';
import type { Result } from '../../../shared/ledger/commit.ts';
import type { Node } from '../../../shared/ledger/items/parcels.ts';
import { readTuning } from '../../../shared/ledger/items/tuning.ts';
import { isSlice, type Parcel } from '../../../shared/ledger/parcel.ts';
import { slicing } from '../../../shared/ledger/plan.ts';
import type { Progress } from '../../../shared/ledger/progress.ts';
import { readSlice, type Slice } from '../../../shared/ledger/slices.ts';
import type { SliceSizes } from '../../../shared/stages/gather.ts';
import type { TimeLimits } from '../../../shared/steps/running/attempt.ts';
import { resultFor, type Runtime } from '../runtime.ts';
import type { Outcome, Produce } from './deliver.ts';
import { duePosts } from './settle.ts';

/** Makes the root parcels of one slice. `cursor` is what the slice before it left, and undefined for the first. */
export type Cutter = (
  slice: Parcel,
  from: Progress & SliceSizes & { cursor: unknown },
  time: TimeLimits,
) => Promise<Outcome>;

const READS_AT_ONCE = 8;

/** A feed's queue holds its slices, which are cut, and its root parcels, which are worked on like any other. */
export function feedProducer(cut: Cutter, produce: Produce, runtime: Runtime): Produce {
  const { parcels } = runtime;

  return async (parcel, time, crashes) => {
    const { run, address } = parcel;
    if (!isSlice(address)) return produce(parcel, time, crashes);
    if (address.slice >= MAX_SLICES) {
      return { failRun: `Stage "${parcel.stage}" has too many parcels for one run. Raise parcelSize or capacity.` };
    }

    const sizes = await sizesFor(parcel, runtime);
    const feed = { name: address.feed, generation: address.generation, gathers: parcel.gathers };
    const earlier = run.revision > address.generation && (await readSlice(parcels, run, feed, address.slice));
    if (earlier) return reopen(parcel, earlier, runtime);

    const previous =
      address.slice === 0 ? undefined : await parcels.find(run.id, { ...address, slice: address.slice - 1 });
    return cut(parcel, { ...sizes, cursor: previous?.commit.next?.cursor }, time);
  };
}

/** A redrive cuts nothing anew. The slice's children are its failed records, each bound for the stage it failed in. */
async function reopen(slice: Parcel, { head, current }: Slice, runtime: Runtime): Promise<Result> {
  const { work } = runtime;
  const result = resultFor(slice, runtime);
  result.commit.next = head.commit.next;

  // Thousands of records can each have failed alone, and one commit cannot open that many children.
  const groups = new Map<string, Node[]>();
  for (const node of current.filter(({ commit }) => commit.redrive)) {
    const group = `${node.commit.root} ${node.commit.stage}`;
    groups.set(group, [...(groups.get(group) ?? []), node]);
  }

  for (const nodes of groups.values()) {
    const { stage, root, gathers, serial, redrive } = nodes[0]!.commit;
    const all = nodes.map(({ commit, body }) => ({ ...commit.redrive!, body }));
    const payload = await pMap(all, ({ body, span }) => (span ? work.read(body, span) : Buffer.alloc(0)), {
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
      span: redrive!.span && result.store(Buffer.concat(payload)),
    });
  }
  return result.build();
}

/** Brings a run's plan up to the present capacity as each slice begins, so that tuning reaches runs under way. */
async function sizesFor(
  { run, stage }: Parcel,
  { runs, table, queues, pipeline }: Runtime,
): Promise<Progress & SliceSizes> {
  const [progress, tuning] = await Promise.all([runs.progress(run), readTuning(table)]);
  const { capacity = pipeline.settings.capacity, parcelSize = pipeline.settings.parcelSize } = tuning;
  const earlier = progress!.plan;
  const plan = { ...earlier, ...slicing(Math.min(capacity, pipeline.settings.mostCapacity)) };

  if (plan.window !== earlier.window || plan.sliceSize !== earlier.sliceSize) {
    // A wider window can make another feed's slice due, and no mark would notice that.
    const due = duePosts(run, await runs.replan(run, plan));
    await queues.send(due.filter((post) => post.stage !== stage));
  }
  return { plan, marks: progress!.marks, parcelSize, sliceSize: plan.sliceSize };
}
