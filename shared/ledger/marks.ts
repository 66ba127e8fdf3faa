import type { Commit } from './commit.ts';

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
