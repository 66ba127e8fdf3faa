import type { Commit } from '../../../shared/ledger/commit.ts';
import { LONGEST_WINDOW, type Refresh } from '../refresh.ts';
import type { Backlog, Metric, Series } from '../protocol.ts';

const MOST_POINTS = 300;
/** A backlog stands until the next reading, unless that is so late that nobody can have been watching. */
const BACKLOG_STANDS_SECONDS = 40;

function noWork() {
  return { parcels: 0, ms: 0, waitMs: 0, memoryMb: 0, records: 0, cpuMs: 0, bytesIn: 0, bytesOut: 0 };
}

type Work = ReturnType<typeof noWork>;

/** What each stage did in each second of the last hour. Its times are epoch seconds. */
export class History {
  readonly #work = new Map<number, Map<string, Work>>();
  readonly #backlogs = new Map<number, Record<string, Backlog>>();

  /** A parcel's amounts are spread over the seconds that it took, so that a slow one draws no spike. */
  addCommit({ stage, counts, effort }: Pick<Commit, 'stage' | 'counts' | 'effort'>, now: number): void {
    if (!effort) return;
    // The function's clock may run ahead of this one.
    const last = Math.min(now, Math.floor(effort.at / 1000));
    const seconds = Math.max(1, Math.round(effort.ms / 1000));
    for (let second = last - seconds + 1; second <= last; second++) {
      const work = this.#workAt(second, stage);
      work.records += counts.in / seconds;
      for (const name of ['cpuMs', 'bytesIn', 'bytesOut'] as const) work[name] += effort[name] / seconds;
      work.memoryMb = Math.max(work.memoryMb, effort.memoryMb);
    }
    const work = this.#workAt(last, stage);
    work.parcels += 1;
    work.ms += effort.ms;
    work.waitMs += effort.waitMs;
  }

  addBacklog(backlog: Record<string, Backlog>, now: number): void {
    this.#backlogs.set(now, backlog);
  }

  forgetOld(now: number): void {
    for (const seconds of [this.#work, this.#backlogs]) {
      for (const second of seconds.keys()) if (second < now - LONGEST_WINDOW) seconds.delete(second);
    }
  }

  /** A stage's work in the seconds that end with `last`. */
  workOf(stage: string, last: number, seconds: number): Work {
    const sum = noWork();
    for (let second = last - seconds + 1; second <= last; second++) {
      const work = this.#work.get(second)?.get(stage);
      if (!work) continue;
      const memoryMb = Math.max(sum.memoryMb, work.memoryMb);
      for (const name of Object.keys(sum) as (keyof Work)[]) sum[name] += work[name];
      sum.memoryMb = memoryMb;
    }
    return sum;
  }

  /** Steps end on multiples of their length, so that a point keeps its value as the window rolls. */
  series(stages: string[], { interval, window }: Refresh, now: number): Series {
    const step = Math.max(interval, Math.ceil(window / MOST_POINTS));
    const last = Math.floor(now / step) * step;
    const steps = Math.ceil(window / step);
    const times = Array.from({ length: steps + 1 }, (_, index) => last - (steps - index) * step);
    const work = stages.map((stage) => times.map((time) => this.workOf(stage, time - 1, step)));

    const rate = (amount: (work: Work) => number) => work.map((row) => row.map((each) => round(amount(each) / step)));
    const mean = (amount: (work: Work) => number) =>
      work.map((row) => row.map((each) => (each.parcels === 0 ? null : round(amount(each) / each.parcels))));
    const values: Record<Metric, (number | null)[][]> = {
      throughput: rate(({ records }) => records),
      latency: mean(({ ms, waitMs }) => ms + waitMs),
      wait: mean(({ waitMs }) => waitMs),
      backlog: stages.map((stage) => times.map((time) => this.#backlogAt(stage, time, step))),
      cpu: rate(({ cpuMs }) => cpuMs / 10),
      memory: work.map((row) => row.map(({ memoryMb }) => memoryMb || null)),
      bytesIn: rate(({ bytesIn }) => bytesIn),
      bytesOut: rate(({ bytesOut }) => bytesOut),
    };
    return { times, values };
  }

  /** The highest reading in the step, or else the one before it. */
  #backlogAt(stage: string, end: number, step: number): number | null {
    let highest: number | null = null;
    for (let second = end; second > end - step - BACKLOG_STANDS_SECONDS; second--) {
      if (highest !== null && second <= end - step) break;
      const backlog = this.#backlogs.get(second)?.[stage];
      if (backlog) highest = Math.max(highest ?? 0, backlog.queued + backlog.working + backlog.delayed);
    }
    return highest;
  }

  #workAt(second: number, stage: string): Work {
    const stages = this.#work.get(second) ?? new Map<string, Work>();
    const work = stages.get(stage) ?? noWork();
    this.#work.set(second, stages.set(stage, work));
    return work;
  }
}

function round(value: number): number {
  return Math.round(value * 100) / 100;
}
