import type { Commit } from './commit.ts';
import type { Feed, Plan } from './plan.ts';

/** How far one revision of a run has got: its plan, and the marks of its slices. */
export interface Progress {
  plan: Plan;
  marks: ReadonlySet<string>;
}

export interface SliceRef {
  feed: Feed;
  slice: number;
}

/** A slice as the marks name it. */
export function sliceName({ feed, slice }: { feed: string; slice: number }): string {
  return `${feed}.${slice}`;
}

function stateOf({ marks }: Progress, feed: Feed) {
  const names: string[] = [];
  const nextName = () => sliceName({ feed: feed.name, slice: names.length });
  while (marks.has(markOf(TRACKS.cut, nextName()))) names.push(nextName());

  const ended = names.length > 0 && marks.has(markOf(TRACKS.last, names.at(-1)!));
  const behind = (track: string) => names.flatMap((name, slice) => (hasCleared(marks, track, name) ? [] : [slice]));
  return { cut: names.length, ended, behind, cleared: (track: string) => ended && behind(track).length === 0 };
}

/** The next slice of each feed that has all its input and room for more. */
export function dueSlices(progress: Progress): SliceRef[] {
  const { feeds, window } = progress.plan;
  return feeds.flatMap((feed) => {
    const { cut, ended, behind } = stateOf(progress, feed);
    if (ended || behind(TRACKS.quiet).length >= (feed.serial ? 1 : window)) return [];
    return feed.eager || isFed(progress, feed.name) ? [{ feed, slice: cut }] : [];
  });
}

/** Whether nothing more will come for this reduce. */
export function isFed(progress: Progress, name: string): boolean {
  const inputs = progress.plan.feeds.filter((other) => other.gathers.includes(name));
  return inputs.every((input) => stateOf(progress, input).cleared(TRACKS.gather(name)));
}

/** The slices in which functions still have work to do. */
export function busySlices(progress: Progress): SliceRef[] {
  return progress.plan.feeds.flatMap((feed) =>
    stateOf(progress, feed)
      .behind(TRACKS.quiet)
      .map((slice) => ({ feed, slice })),
  );
}

export function isComplete(progress: Progress): boolean {
  return progress.plan.feeds.every((feed) => stateOf(progress, feed).cleared(TRACKS.done));
}

/** Whether all that is left of the run has been held for approval. */
export function isQuiet(progress: Progress): boolean {
  const ready = dueSlices(progress).filter(({ feed }) => isFed(progress, feed.name));
  return !isComplete(progress) && ready.length === 0 && busySlices(progress).length === 0;
}

/**
 * A parcel tells its parent which tracks it has cleared, by adding marks to a set. Marks are only ever added, so a
 * repeated or late message cannot make a parcel look further along than it is.
 */
export const TRACKS = {
  /** It and all that came of it are committed. This clears every other track. */
  done: 'd',
  /** All that is left of it waits for approval. */
  quiet: 'q',
  /** Nothing more will come of it for this gather. */
  gather: (name: string) => `g${name}`,
  /** Of a slice: it is committed. */
  cut: 'c',
  /** Of a slice: its feed ends with it. */
  last: 'l',
};

export function markOf(track: string, child: number | string): string {
  return `${track}:${child}`;
}

export function isDone(marks: ReadonlySet<string>, child: number | string): boolean {
  return marks.has(markOf(TRACKS.done, child));
}

export function hasCleared(marks: ReadonlySet<string>, track: string, child: number | string): boolean {
  return isDone(marks, child) || marks.has(markOf(track, child));
}

/** The tracks that a committed parcel has cleared, given what its children have told it. */
export function clearedTracks({ children, gathers, next }: Commit, marks: ReadonlySet<string>): string[] {
  const ofSlice = next === undefined ? [] : next === null ? [TRACKS.cut, TRACKS.last] : [TRACKS.cut];
  const allCleared = (track: string) => children.every((_, index) => hasCleared(marks, track, index));
  if (allCleared(TRACKS.done)) return [...ofSlice, TRACKS.done];

  const fed = gathers.filter((name) =>
    children.every((child, index) => !child.gathers.includes(name) || hasCleared(marks, TRACKS.gather(name), index)),
  );
  return [...ofSlice, ...(allCleared(TRACKS.quiet) ? [TRACKS.quiet] : []), ...fed.map(TRACKS.gather)];
}
