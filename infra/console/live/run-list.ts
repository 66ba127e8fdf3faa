import pMap from 'p-map';
import type { Report } from '../../../shared/client/index.ts';
import type { Commit } from '../../../shared/ledger/commit.ts';
import type { RunItem } from '../../../shared/ledger/items/runs.ts';
import type { Services } from '../../../shared/ledger/services.ts';
import { firstOf } from '../first-of.ts';
import { LONGEST_WINDOW } from '../refresh.ts';
import type { RunRow, Snapshot } from '../protocol.ts';
import type { Inbox } from './inbox.ts';
import { RunWatch } from './run-watch.ts';
import { sumsOf } from './sums.ts';

const NEWEST_SHOWN = 100;
/** About one page of the ledger's index. An older run that is still open is found by searching. */
const SEARCHED_FOR_OPEN = 1000;
const RUNS_AT_ONCE = 6;

interface Listed {
  run: RunItem;
  watch: RunWatch;
  /** Of a run that has ended. */
  report?: Report | undefined;
}

/** The newest runs and the open ones. */
export class RunList {
  more = false;
  sums: Snapshot['sums'] = { ...sumsOf([]), runs: 0, recent: false };
  readonly #services: Services;
  readonly #onCommit: (commit: Commit) => void;
  #listed = new Map<string, Listed>();

  constructor(services: Services, onCommit: (commit: Commit) => void) {
    this.#services = services;
    this.#onCommit = onCommit;
  }

  /** A run is listed as ended before its watch has read that far. */
  liveOf(runId: string): RunWatch['live'] {
    const listed = this.#listed.get(runId);
    return listed?.run.status === 'running' ? listed.watch.live : undefined;
  }

  /** Whether a run has parcels that are not known to be held, and so may have asked for approvals or got answers. */
  differsFrom(inbox: Inbox): boolean {
    return [...this.#listed].some(([id, { watch }]) => watch.open !== inbox.waitingIn(id));
  }

  /** Reads the commits of the open runs, and of those that ended after `since`. */
  async read(since: number, decided: (runId: string, open: number) => boolean): Promise<void> {
    const { items, more } = await firstOf(this.#services.runs.list(), SEARCHED_FOR_OPEN);
    const runs = items.filter((run, index) => index < NEWEST_SHOWN || run.status === 'running');
    this.more = more || runs.length < items.length;
    this.#listed = new Map(runs.map((run) => [run.ref.id, this.#listedAs(run)]));

    const listed = [...this.#listed.values()];
    const recent = listed.filter(({ run }) => (run.endedAt ?? Infinity) > Date.now() - LONGEST_WINDOW * 1000);
    const counted = recent.length > 0 ? recent : listed.slice(0, 1);
    await pMap(
      counted,
      async (each) => {
        const { run, watch } = each;
        if (watch.live || (run.endedAt ?? Infinity) > since) await watch.read(run, decided(run.ref.id, watch.open));
        if (run.status !== 'running') each.report ??= await this.#services.runs.report(run.ref);
      },
      // The next reading must not begin while part of this one goes on.
      { concurrency: RUNS_AT_ONCE, stopOnError: false },
    );

    const reports = counted.flatMap(({ watch, report }) => report ?? watch.live?.report ?? []);
    this.sums = { ...sumsOf(reports), runs: counted.length, recent: recent.length > 0 };
  }

  rows(inbox: Inbox): RunRow[] {
    return [...this.#listed.values()].map(({ run, watch: { live } }) => {
      const row = { ...rowOf(run), waiting: inbox.waitingIn(run.ref.id) };
      if (run.status !== 'running' || !live) return row;

      const { read, filtered, rejected, failed, error } = live.report;
      const status = live.quiet && !run.stop && (row.waiting > 0 || inbox.more) ? 'waiting' : 'running';
      return { ...row, status, done: live.done, totals: { read, filtered, rejected, failed, error } };
    });
  }

  #listedAs(run: RunItem): Listed {
    const known = this.#listed.get(run.ref.id);
    const report = known?.run.ref.revision === run.ref.revision ? known.report : undefined;
    return { run, report, watch: known?.watch ?? new RunWatch(this.#services, this.#onCommit) };
  }
}

/** A run as the ledger's index alone tells it. */
export function rowOf({ ref: { id, revision, source }, status, startedAt, endedAt, totals }: RunItem): RunRow {
  const times = { startedAt, endedAt: endedAt ?? null };
  return {
    runId: id,
    revision,
    key: source.key,
    bytes: source.bytes,
    status,
    ...times,
    totals,
    done: null,
    waiting: 0,
  };
}
