import { FINISH_STAGE } from '../../../shared/graph/description.ts';
import type { Post } from '../../../shared/ledger/messages.ts';
import { isSlice, sliceParcel, type Address, type Parcel, type RunRef } from '../../../shared/ledger/parcel.ts';
import {
  clearedTracks,
  dueSlices,
  isComplete,
  isDone,
  markOf,
  sliceName,
  type Progress,
} from '../../../shared/ledger/progress.ts';
import type { Services } from '../../../shared/ledger/services.ts';
import { childrenOf } from '../../../shared/ledger/work-bucket.ts';

/**
 * Tells a parcel's parent which tracks it has cleared, and so on up to the run. Whoever's marks change a level carries
 * that change to the next. On a repeat nothing can be assumed of the earlier attempt, so it goes all the way.
 */
export async function settle(parcel: Parcel, cleared: string[], repeat: boolean, services: Services): Promise<void> {
  let { address } = parcel;
  let tracks = cleared;
  let thorough = repeat;

  while (tracks.length > 0) {
    if (isSlice(address)) return advance(parcel.run, address, tracks, thorough, services);

    const child = address.path.at(-1)!;
    const marks = tracks.map((track) => markOf(track, child));
    address = { ...address, path: address.path.slice(0, -1) };
    const parent = await services.parcels.mark(parcel.run.id, address, marks);
    if (!parent) return;

    thorough ||= marks.every((mark) => parent.marks.has(mark));
    const before = clearedTracks(parent.commit, parent.marks);
    const allMarks = new Set([...parent.marks, ...marks]);
    tracks = clearedTracks(parent.commit, allMarks);
    if (parent.commit.children.some(({ after }) => after?.includes(child))) {
      const isFreed = ({ after }: Parcel) => after?.includes(child) && after.every((each) => isDone(allMarks, each));
      const freed = childrenOf({ run: parcel.run, address }, parent).filter((each) => isFreed(each.parcel));
      await services.queues.send(freed.map(parcelPost));
    }
    if (!thorough && tracks.every((track) => before.includes(track))) return;
  }
}

async function advance(run: RunRef, address: Address, tracks: string[], thorough: boolean, { runs, queues }: Services) {
  const marks = tracks.map((track) => markOf(track, sliceName(address)));
  const before = await runs.mark(run, marks);
  if (!before) return;

  const repeat = thorough || marks.every((mark) => before.marks.has(mark));
  const sent = new Set(repeat ? [] : duePosts(run, before).map((post) => JSON.stringify(post)));
  const due = duePosts(run, { plan: before.plan, marks: new Set([...before.marks, ...marks]) });
  await queues.send(due.filter((post) => !sent.has(JSON.stringify(post))));
}

/** What a run needs next. Sending any of it twice does no harm. */
export function duePosts(run: RunRef, progress: Progress): Post[] {
  if (isComplete(progress)) return [{ stage: FINISH_STAGE, message: { type: 'finish', run } }];
  return dueSlices(progress).map(({ feed, slice }) => parcelPost({ parcel: sliceParcel(run, feed, slice) }));
}

export function parcelPost({ parcel, delaySeconds }: { parcel: Parcel; delaySeconds?: number | undefined }): Post {
  return { stage: parcel.stage, message: { type: 'parcel', parcel }, delaySeconds };
}
