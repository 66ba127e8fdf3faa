import type { Layout } from '../../formats/reading.ts';
import type { Change, Key, Table } from '../../services/table.ts';
import { formatOf } from '../format.ts';
import type { Stop } from '../messages.ts';
import type { RunRef } from '../parcel.ts';
import type { Plan } from '../plan.ts';
import type { Progress } from '../progress.ts';
import type { Report, RunStatus } from '../../records/report.ts';
import type { LeasedItem } from './leases.ts';

export type RunTotals = Pick<Report, 'read' | 'filtered' | 'rejected' | 'failed' | 'error'>;

/** A run's latest revision. Every parcel reads this item, so it stays small. Times are epoch milliseconds. */
export interface RunItem {
  ref: RunRef;
  pipeline: string;
  status: Exclude<RunStatus, 'waiting'>;
  startedAt: number;
  timesOutAt: number;
  /** The last moment for a redrive to begin. */
  redriveUntil: number;
  endedAt?: number;
  totals?: RunTotals;
  stop?: Stop;
  /** The answer to the latest request for a redrive. */
  redrive?: { request: string; refusal?: string };
}

/** What the watcher saw when it last looked. */
export interface Watch {
  tick: number;
  token: string;
  /** Changes whenever the run gets anywhere. */
  fingerprint: string;
  idleTicks: number;
}

interface ProgressItem {
  plan: Plan;
  marks?: Set<string>;
  watch?: Watch;
}

/** It is committed once the revision has been announced. */
export interface EndingItem extends LeasedItem {
  report?: string;
  /** The report as it was before any destination was asked to commit. */
  verdict?: string;
  /** The stages whose destinations have committed. */
  committed?: Set<string>;
}

const RUNS_LIST = 'runs';

const runKey = (id: string): Key => ({ pk: id, sk: 'run' });
const layoutKey = (id: string): Key => ({ pk: id, sk: 'layout' });
const progressKey = ({ id, revision }: RunRef): Key => ({ pk: id, sk: `progress#${revision}` });
export const endingKey = ({ id, revision }: Pick<RunRef, 'id' | 'revision'>): Key => ({
  pk: id,
  sk: `ending#${revision}`,
});

/** Whether work for this revision is still wanted. */
export function isLive(item: RunItem | undefined, { revision }: RunRef): boolean {
  return item?.ref.revision === revision && item.status === 'running' && !item.stop;
}

function progressOf({ plan, marks = new Set(), watch }: ProgressItem) {
  return { plan, marks, watch };
}

/** The items about a run as a whole. The run itself and its reports never expire. */
export class RunLedger {
  readonly #table: Table;

  constructor(table: Table) {
    this.#table = table;
  }

  find(id: string): Promise<RunItem | undefined> {
    return this.#table.get(runKey(id));
  }

  list(): AsyncGenerator<RunItem> {
    return this.#table.list(RUNS_LIST, 'newest-first');
  }

  /** Gives the run as it is stored, which may be from an earlier delivery. */
  async open(run: RunItem): Promise<RunItem> {
    const listOrder = `${new Date(run.startedAt).toISOString()}#${run.ref.id}`;
    // All work on a run reads this item first, so a release that does not know its version touches none of the run.
    const keep = { ...run, v: formatOf(run.ref), list: RUNS_LIST, listOrder };
    return (await this.#table.update<RunItem>(runKey(run.ref.id), { keep }))!;
  }

  /** Moves an ended run on to its next revision. */
  async reopen(ref: RunRef, timesOutAt: number, request: string): Promise<void> {
    await this.#table.update(runKey(ref.id), {
      set: { ref, status: 'running', timesOutAt, redrive: { request } },
      remove: ['endedAt', 'totals', 'stop'],
      when: {
        all: [
          ['ref.revision', '=', ref.revision - 1],
          ['status', '<>', 'running'],
        ],
      },
    });
  }

  async refuseRedrive(id: string, request: string, refusal: string): Promise<void> {
    await this.#table.update(runKey(id), { set: { redrive: { request, refusal } }, when: ['ref', 'exists'] });
  }

  /** The first reason to stop stands. */
  async stop(run: RunRef, stop: Stop): Promise<void> {
    await this.#whileRunning(run, { keep: { stop } });
  }

  async end(run: RunRef, { status, endedAt, read, filtered, rejected, failed, error }: Report): Promise<void> {
    const totals: RunTotals = { read, filtered, rejected, failed, error };
    await this.#whileRunning(run, { set: { status, totals, endedAt: Date.parse(endedAt ?? '') } });
  }

  /** The first plan stands. */
  async plan(run: RunRef, plan: Plan): Promise<Progress> {
    return progressOf((await this.#table.update<ProgressItem>(progressKey(run), { keep: { plan, ttl: run.ttl } }))!);
  }

  /** Only the slicing may differ from the plan that stands. */
  async replan(run: RunRef, plan: Plan): Promise<Progress> {
    return progressOf((await this.#table.update<ProgressItem>(progressKey(run), { set: { plan } }))!);
  }

  async progress(run: RunRef): Promise<ReturnType<typeof progressOf> | undefined> {
    const item = await this.#table.get<ProgressItem>(progressKey(run));
    return item && progressOf(item);
  }

  /** Gives the progress as it was before the marks. */
  async mark(run: RunRef, marks: string[]): Promise<Progress | undefined> {
    const change: Change = { add: { marks: new Set(marks) }, when: ['plan', 'exists'], gives: 'ALL_OLD' };
    const item = await this.#table.update<ProgressItem>(progressKey(run), change);
    return item && progressOf(item);
  }

  /** Gives false when another message has had this tick, so that repeats of the watcher die out. */
  async noteWatch(run: RunRef, watch: Watch): Promise<boolean> {
    const item = await this.#table.update(progressKey(run), {
      set: { watch },
      when: {
        any: [
          ['watch', 'is absent'],
          ['watch.tick', '<', watch.tick],
          ['watch.token', '=', watch.token],
        ],
      },
    });
    return item !== undefined;
  }

  async layout(id: string): Promise<Layout | undefined> {
    const item = await this.#table.get<{ layout: string }>(layoutKey(id));
    return item && JSON.parse(item.layout);
  }

  /** The first survey of the file stands. */
  async keepLayout({ id, ttl }: RunRef, layout: Layout): Promise<Layout> {
    const keep = { layout: JSON.stringify(layout), ttl };
    return JSON.parse((await this.#table.update<{ layout: string }>(layoutKey(id), { keep }))!.layout);
  }

  /** The first report stands. */
  async keepReport(run: RunRef, report: Report, as: 'report' | 'verdict' = 'report'): Promise<Report> {
    const keep = { [as]: JSON.stringify(report) };
    return JSON.parse((await this.#table.update<EndingItem>(endingKey(run), { keep }))![as]!);
  }

  async report(run: Pick<RunRef, 'id' | 'revision'>): Promise<Report | undefined> {
    const report = (await this.#table.get<EndingItem>(endingKey(run)))?.report;
    return report === undefined ? undefined : JSON.parse(report);
  }

  /** The stages with a transaction: those that have committed, in this revision or an earlier one, and the others. */
  async transactions(run: RunRef): Promise<{ open: string[]; committed: string[] }> {
    const [progress, ending] = await Promise.all([this.progress(run), this.#table.get<EndingItem>(endingKey(run))]);
    const names = { open: [] as string[], committed: [] as string[] };
    for (const { name, provisional } of progress?.plan.feeds ?? []) {
      if (provisional !== undefined)
        names[provisional && !ending?.committed?.has(name) ? 'open' : 'committed'].push(name);
    }
    return names;
  }

  async noteCommitted(run: RunRef, stage: string): Promise<void> {
    await this.#table.update(endingKey(run), { add: { committed: new Set([stage]) } });
  }

  async noteAnnounced(run: RunRef): Promise<void> {
    await this.#table.update(endingKey(run), { set: { commit: 'announced' }, remove: ['holder', 'holders', 'until'] });
  }

  async #whileRunning({ id, revision }: RunRef, change: Change): Promise<void> {
    await this.#table.update(runKey(id), {
      ...change,
      when: {
        all: [
          ['ref.revision', '=', revision],
          ['status', '=', 'running'],
        ],
      },
    });
  }
}
