import type { Client } from '../../../shared/client/index.ts';
import type { Deployment } from '../../../shared/ledger/deployment.ts';
import { explain } from '../explain.ts';
import type { Backlog, Snapshot, StageShape } from '../protocol.ts';
import type { Refresh } from '../refresh.ts';
import { bottleneckOf, readBacklog, readPaused } from './backlog.ts';
import { History } from './history.ts';
import { Inbox } from './inbox.ts';
import { RunList } from './run-list.ts';

/** What nothing suggests has changed is still read this often. */
const IDLE_READING_MS = 15_000;
const PACE_SECONDS = 15;

const seconds = () => Math.floor(Date.now() / 1000);

/** What is known of one pipeline. It makes requests only when it is told to refresh, so all pages share them. */
export class Monitor {
  readonly client: Client;
  readonly inbox = new Inbox();
  readonly runs: RunList;
  readonly #stages: StageShape[];
  readonly #history = new History();
  #backlog: Record<string, Backlog> = {};
  #paused: string[] = [];
  #identity: string | null = null;
  #problem: string | null = null;
  #reading: Promise<void> | undefined;
  #readAt: number | null = null;
  /** The charts end here, since what came later is unknown and not zero. */
  #knownUntil = seconds();
  #beganAt = 0;
  #allReadAt = 0;
  #window = 0;

  constructor(client: Client) {
    this.client = client;
    this.#stages = stagesOf(client.deployment);
    this.runs = new RunList(client.services, (commit) => this.#history.addCommit(commit, seconds()));
  }

  /** Makes the next refresh read everything, as after a change. */
  outdate(): void {
    this.#beganAt = this.#allReadAt = 0;
  }

  /** Never rejects: a failure is part of the snapshot. */
  async refresh({ interval, window }: Refresh): Promise<void> {
    while (this.#reading) await this.#reading;
    if (Date.now() - this.#beganAt < interval * 750 && window <= this.#window) return;
    this.#beganAt = Date.now();
    this.#window = window;
    this.#reading = this.#read(window)
      .catch((error: unknown) => void (this.#problem = explain(error)))
      .finally(() => (this.#reading = undefined));
    await this.#reading;
  }

  snapshot(refresh: Refresh): Snapshot {
    const loads = Object.entries(this.#backlog).map(([stage, backlog]) => {
      return { stage, backlog, committed: this.#history.workOf(stage, seconds(), PACE_SECONDS).parcels };
    });
    return {
      now: Date.now(),
      readAt: this.#readAt,
      problem: this.#problem,
      pipeline: this.client.deployment.pipeline,
      identity: this.#identity,
      stages: this.#stages,
      backlog: this.#backlog,
      bottleneck: bottleneckOf(loads),
      paused: this.#paused,
      sums: this.runs.sums,
      runs: this.runs.rows(this.inbox),
      moreRuns: this.runs.more,
      approvals: this.inbox.summary(),
      series: this.#history.series(this.#names(), refresh, this.#knownUntil),
    };
  }

  async #read(window: number): Promise<void> {
    const { client, inbox, runs } = this;
    const began = seconds();
    const all = Date.now() - this.#allReadAt >= IDLE_READING_MS;
    if (all) this.#allReadAt = Date.now();
    this.#identity ??= await client.identity();

    // Held parcels and waiting approvals are equal in number until one is decided. A list cut short cannot tell.
    const stirring = !inbox.more && runs.differsFrom(inbox);
    if (all || stirring) await inbox.read(client);
    await runs.read(Date.now() - window * 1000, (id, open) => (inbox.more ? all : open !== inbox.waitingIn(id)));

    const queued = Object.values(this.#backlog).some((counts) => Object.values(counts).some((count) => count > 0));
    const busy = runs.rows(inbox).some(({ status }) => status === 'running');
    if (all || queued || busy) {
      this.#backlog = await readBacklog(this.#names(), client.services.queues);
      this.#history.addBacklog(this.#backlog, began);
    }
    if (all) this.#paused = await readPaused(client);
    this.#history.forgetOld(seconds());
    this.#knownUntil = began;
    this.#readAt = Date.now();
    this.#problem = null;
  }

  #names(): string[] {
    return this.#stages.map(({ name }) => name);
  }
}

function stagesOf({ graph, prefixes }: Deployment): StageShape[] {
  return graph.map(([name, kind, next = [], files = []]) => {
    return {
      name,
      kind,
      takesUploads: Object.hasOwn(prefixes, name),
      next: next.flatMap((place) => graph[place]?.[0] ?? []),
      files,
    };
  });
}
