import { describe, expect, it } from 'vitest';
import { bottleneckOf } from '../../../infra/console/live/backlog.ts';
import { History } from '../../../infra/console/live/history.ts';

const backlogOf = (queued, working = 0) => ({ queued, working, delayed: 0 });

describe('the bottleneck', () => {
  it('is the stage that needs longest to clear its queue, not the one with the longest queue', () => {
    const fast = { stage: 'fast', backlog: backlogOf(100), committed: 200 };
    const slow = { stage: 'slow', backlog: backlogOf(10), committed: 2 };
    expect(bottleneckOf([fast, slow])).toBe('slow');
  });

  it('is no stage while each has at most one parcel', () => {
    expect(bottleneckOf([{ stage: 'only', backlog: backlogOf(0, 1), committed: 0 }])).toBeNull();
  });
});

describe('the history', () => {
  const refreshing = { interval: 2, window: 6 };

  it('spreads a parcel over the seconds that it took, and keeps each point as the window rolls', () => {
    const history = new History();
    const effort = { at: 1_003_500, ms: 4000, waitMs: 500, cpuMs: 2000, memoryMb: 90, bytesIn: 800, bytesOut: 400 };
    history.addCommit({ stage: 'price', counts: { in: 400 }, effort }, 1004);

    expect(history.series(['price'], refreshing, 1004)).toMatchObject({
      times: [998, 1000, 1002, 1004],
      values: {
        throughput: [[0, 0, 100, 100]],
        latency: [[null, null, null, 4500]],
        wait: [[null, null, null, 500]],
        cpu: [[0, 0, 50, 50]],
        memory: [[null, null, 90, 90]],
        bytesIn: [[0, 0, 200, 200]],
        bytesOut: [[0, 0, 100, 100]],
      },
    });
    expect(history.series(['price'], refreshing, 1007).values.throughput).toEqual([[0, 100, 100, 0]]);
  });

  it('holds a backlog until the next reading, and leaves a gap where nobody watched', () => {
    const history = new History();
    history.addBacklog({ price: backlogOf(3, 2) }, 1000);
    history.addBacklog({ price: backlogOf(1) }, 1004);

    expect(history.series(['price'], refreshing, 1004).values.backlog).toEqual([[null, 5, 5, 1]]);
    expect(history.series(['price'], refreshing, 1100).values.backlog).toEqual([[null, null, null, null]]);
  });
});
