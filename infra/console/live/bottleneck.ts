import type { Backlog } from '../protocol.ts';

export interface Load {
  stage: string;
  backlog: Backlog;
  /** How many parcels it has committed lately. Every stage is measured over the same time. */
  committed: number;
}

/** The stage that needs longest to clear its queue at its present rate. One parcel at work is no queue. */
export function bottleneckOf(loads: Load[]): string | null {
  const held = ({ backlog }: Load) => backlog.queued + backlog.working + backlog.delayed;
  const timeToClear = (load: Load) => held(load) / Math.max(1, load.committed);
  const [slowest] = loads.filter((load) => held(load) > 1).toSorted((a, b) => timeToClear(b) - timeToClear(a));
  return slowest?.stage ?? null;
}
