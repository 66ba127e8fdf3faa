// What the server and the page tell each other. Times are epoch milliseconds unless a comment says otherwise.
import type { ApprovalRequest, Decision, Report, RunSummary } from '../../shared/client/index.ts';
import type { ListedRecord } from '../../shared/ledger/listed-records.ts';

export interface StageShape {
  name: string;
  /** Any text, because a newer stack can hold kinds that this console does not know. */
  kind: string;
  takesUploads: boolean;
  next: string[];
  files: string[];
}

/** The messages in a stage's queue. */
export interface Backlog {
  queued: number;
  working: number;
  delayed: number;
}

export interface RunRow extends Pick<Report, 'runId' | 'revision' | 'status'> {
  key: string;
  bytes: number;
  startedAt: number;
  endedAt: number | null;
  /** Absent until something has been counted. */
  totals?: RunSummary['totals'] | undefined;
  /** From 0 to 1. Null when the run has ended, or the size of what is left is not known. */
  done: number | null;
  /** How many of its records wait for approval. */
  waiting: number;
}

export type Metric = 'throughput' | 'latency' | 'backlog' | 'wait' | 'cpu' | 'memory' | 'bytesIn' | 'bytesOut';

export interface Series {
  /** The end of each step, in epoch seconds. */
  times: number[];
  /** For each stage, in the order of the graph, a value for each time. Null where nothing was measured. */
  values: Record<Metric, (number | null)[][]>;
}

/** What several reports add up to. */
export type Sums = Pick<Report, 'read' | 'filtered' | 'rejected' | 'failed' | 'stages' | 'outputs'>;

/** All that a page shows live. Each one replaces the last, so a page that reconnects has missed nothing. */
export interface Snapshot {
  now: number;
  /** When the pipeline was last read. Null until it has been. */
  readAt: number | null;
  /** Why the latest reading failed. */
  problem: string | null;
  pipeline: string;
  identity: string | null;
  stages: StageShape[];
  backlog: Record<string, Backlog>;
  bottleneck: string | null;
  paused: string[];
  /** Of the open runs and those that ended in the last hour, or else of the latest run. */
  sums: Sums & { runs: number; recent: boolean };
  runs: RunRow[];
  /** Whether there are older runs than these. */
  moreRuns: boolean;
  /** `edition` changes whenever the list does. */
  approvals: { waiting: number; more: boolean; byStage: Record<string, number>; edition: string };
  series: Series;
}

export interface RunDetail {
  report: Report;
  /** The files that can be downloaded. */
  files: string[];
}

export interface Page<Item> {
  items: Item[];
  more: boolean;
}

export type RowList = 'rejected' | 'failed';
export type RowPage = Page<ListedRecord>;
export type Decided = ApprovalRequest & { decision: Decision };

/** The WebSocket closes with this code when the token is wrong, which no further try can mend. */
export const WRONG_TOKEN = 4401;
export const ROWS_PER_PAGE = 50;
