import type { Hold, Result } from '../../../shared/ledger/commit.ts';
import { FIRST_FORMAT, formatOf } from '../../../shared/ledger/format.ts';
import { runContextOf, type Parcel } from '../../../shared/ledger/parcel.ts';
import { isFed } from '../../../shared/ledger/progress.ts';
import type { Refused } from '../../../shared/records/entry.ts';
import type { Cut } from '../../../shared/stages/gather.ts';
import { parcelTaker } from '../admission/admission.ts';
import { plainWork, producerOf } from '../parcels/deliver.ts';
import { feedProducer, type Cutter } from '../parcels/feed.ts';
import { callDestination } from '../parcels/transaction.ts';
import { resultFor, type Runtime } from '../runtime.ts';
import type { Take } from '../take-message.ts';
import { gatherInput } from './gather-input.ts';
import { HoldingBack } from './holding-back.ts';
import { orderedWork } from './in-order.ts';

/** How often an eager gather that is held looks whether the rest of its input has come. */
const HELD_LOOK_SECONDS = 15;

/** A gather's word makes the records of each slice. They go on as root parcels, through the stage's steps. */
export function gatherTaker(runtime: Runtime): Take {
  const stage = runtime.pipeline.stageOf('gather', runtime.stageName);
  const { gather } = stage;
  const { work, logger } = runtime;
  const holdingBack = new HoldingBack(stage, runtime);

  const cut: Cutter = async (slice, from, time) => {
    const { run, address, round } = slice;
    const complete = isFed(from, stage.name);
    const hold = await holdingBack.beforeCut(slice, from);
    if (hold) return heldBack(resultFor(slice, runtime).build(), hold);

    const prepares = stage.transaction && address.slice === 0;
    const problem = prepares ? await callDestination(stage.name, 'prepare', run, runtime, time) : undefined;
    if (problem !== undefined) return { failRun: problem };

    const made = await gather.cut({
      ...time,
      ...from,
      ...gatherInput(slice, from, runtime),
      stage: stage.name,
      number: address.slice,
      round,
      complete,
      beforeEffects: holdingBack.beforeEffects,
      keysByPlace: formatOf(run) === FIRST_FORMAT,
      run: runContextOf(run),
      logger,
      keep: (key, bytes) => work.put(key, bytes),
      fetch: (key, bytes) => work.read({ key }, [0, bytes]),
    });
    if (!('roots' in made)) return made;

    const result = await resultOf(slice, made);
    const lateHold = await holdingBack.afterCut(slice, from, result, made.taken);
    if (!lateHold) return result;
    return complete ? heldBack(result, lateHold) : { putOffSeconds: HELD_LOOK_SECONDS };
  };

  async function resultOf(
    slice: Parcel,
    { roots, cursor, taken = 0, setAside = [], doubts = [], error }: Cut,
  ): Promise<Result> {
    const { gathers } = slice;
    const result = resultFor(slice, runtime);
    const serial = gather.orderKey && true;
    for (const [root, entries] of roots)
      result.addChild(entries, { stage: stage.name, root, gathers, sole: gathers, serial });

    const listed: Record<'rejected' | 'failed', Refused[]> = { rejected: [], failed: [] };
    let row = 0;
    for await (const {
      entry: { value, line, sources },
      kind,
      reason,
    } of setAside) {
      const entry = { value, line, sources, row: row++, path: '' };
      if (kind === 'filtered') result.filter(reason, entry);
      else listed[kind].push({ entry, reason });
    }
    result.list('rejected', listed.rejected);
    result.list('failed', listed.failed);
    for (const doubt of doubts) result.doubts.add(doubt, 0);
    Object.assign(result.commit.counts, { in: taken + row, out: taken });
    Object.assign(result.commit, { next: cursor === undefined ? null : { cursor }, error });
    return result.build();
  }

  const passOn = gather.orderKey
    ? producerOf(orderedWork(gather.orderKey, runtime), runtime)
    : producerOf(plainWork(runtime), runtime);
  return parcelTaker(feedProducer(cut, passOn, runtime), runtime);
}

/** Ends the gather here. What it has set aside stays listed, and the rest of its input counts as not taken. */
function heldBack({ commit, ...rest }: Result, held: Hold): Result {
  const counts = { ...commit.counts, in: commit.counts.in - commit.counts.out, out: 0 };
  return { ...rest, commit: { ...commit, counts, children: [], doubts: [], next: null, held } };
}
