import { describe, expect, it } from 'vitest';
import { slicing } from '../../../shared/ledger/plan.ts';
import {
  clearedTracks,
  dueSlices,
  isComplete,
  isQuiet,
  markOf,
  sliceName,
  TRACKS,
} from '../../../shared/ledger/progress.ts';
import { range } from '../../support/results.ts';

const { cut, last, quiet, done } = TRACKS;
const fed = TRACKS.gather('sum');

describe('a committed parcel', () => {
  const commit = { gathers: ['sum'], children: [{ gathers: ['sum'] }, { gathers: ['sum'] }, { gathers: [] }] };
  const cleared = (...told) => clearedTracks(commit, new Set(told.map(([track, child]) => markOf(track, child))));

  it('is done at once when it has no children', () => {
    expect(clearedTracks({ ...commit, children: [] }, new Set())).toEqual([done]);
  });

  it('stays open when one child reports twice and another not at all', () => {
    expect(cleared([done, 0], [done, 0], [done, 2])).toEqual([]);
    expect(cleared([done, 2], [done, 0], [done, 1])).toEqual([done]);
  });

  it('is quiet when each child is done or waits for approval', () => {
    expect(cleared([done, 0], [quiet, 1])).toEqual([]);
    expect(cleared([done, 0], [quiet, 1], [quiet, 2])).toEqual([quiet]);
  });

  it('has fed a reduce without waiting for the children that cannot reach it', () => {
    expect(cleared([done, 0], [fed, 1])).toEqual([fed]);
  });

  it.each([
    [{ cursor: 7 }, [cut]],
    [null, [cut, last]],
  ])('that is a slice with the next %o is cut before its children report', (next, tracks) => {
    expect(clearedTracks({ ...commit, next }, new Set())).toEqual(tracks);
  });
});

describe('a run with room for two slices', () => {
  const feeds = [
    { name: 'read', gathers: ['sum'] },
    { name: 'sum', gathers: [] },
  ];

  function stateOf(slices) {
    const marks = Object.entries(slices).flatMap(([feed, all]) =>
      all.flatMap((tracks, slice) => tracks.map((track) => markOf(track, sliceName({ feed, slice })))),
    );
    const progress = { plan: { feeds, window: 2 }, marks: new Set(marks) };
    if (isComplete(progress)) return 'complete';
    if (isQuiet(progress)) return 'waiting';
    return dueSlices(progress).map(({ feed, slice }) => `${feed.name} ${slice}`);
  }

  // prettier-ignore
  it.each([
    ['starts with the reader', {}, ['read 0']],
    ['cuts on while there is room', { read: [[cut]] }, ['read 1']],
    ['holds the reader back when there is none', { read: [[cut], [cut]] }, []],
    ['cuts on when any slice is done', { read: [[cut], [cut, done]] }, ['read 2']],
    ['does not count a slice that waits for approval', { read: [[cut, quiet], [cut]] }, ['read 2']],
    ['does not look past a slice that has yet to report', { read: [[], [cut, last, done]] }, ['read 0']],
    ['keeps a reduce back until the file has ended', { read: [[cut, done]] }, ['read 1']],
    ['keeps a reduce back until each slice has fed it', { read: [[cut], [cut, last, done]] }, []],
    ['starts a reduce beside work that cannot reach it', { read: [[cut, fed], [cut, last, done]] }, ['sum 0']],
    ['waits when only approvals keep a reduce back', { read: [[cut, last, quiet]] }, 'waiting'],
    ['is open while the results of a reduce travel', { read: [[cut, last, done]], sum: [[cut, last]] }, []],
    ['is complete when every feed is done', { read: [[cut, last, done]], sum: [[cut, last, done]] }, 'complete'],
  ])('%s', (_, slices, state) => {
    expect(stateOf(slices)).toEqual(state);
  });
});

it('paces every capacity so that at least four fifths of it are used, and never more than all', () => {
  const misfits = range(10_000).filter((capacity) => {
    const { sliceSize, window } = slicing(capacity);
    return sliceSize * window > capacity || sliceSize * window < 0.8 * capacity;
  });
  expect(misfits).toEqual([]);
});
