import type { CountedDoubt } from '../records/doubts.ts';
import type { Entry, Position } from '../records/entry.ts';
import type { Counts, TableVersion } from '../records/report.ts';
import type { FoldedRows } from '../records/source-rows.ts';
import type { Span } from '../services/objects.ts';
import type { Measured } from '../steps/step-metrics.ts';
import type { Contents, Label } from './parcel.ts';

export function noCounts(): Counts {
  return { in: 0, added: 0, out: 0, filtered: 0, rejected: 0, failed: 0 };
}

export interface Child extends Label {
  /** Where its payload is in the parent's body. */
  span?: Span | undefined;
  delaySeconds?: number;
}

/** One parcel's share of an output, or of a reduce's input. */
export interface Piece {
  span: Span;
  records: number;
  first: Position;
  last: Position;
}

/** What one invocation spent on a parcel. */
export interface Effort {
  /** When it committed, in epoch milliseconds. */
  at: number;
  waitMs: number;
  ms: number;
  cpuMs: number;
  memoryMb: number;
  bytesIn: number;
  bytesOut: number;
}

/** The source rows of some records: by their rows in the root parcel, or as they carried them. */
export interface Blamed {
  rows: number[];
  sources: (number | FoldedRows)[];
}

/** Why a gather passed no more records on. A redrive computes it again. */
export type Hold = { because: 'tolerance'; error: string } | { because: 'gap' };

/** All that became of a parcel. The first one written stands. Its spans point into the body written with it. */
export interface Commit extends Pick<Label, 'stage' | 'root' | 'gathers' | 'serial' | 'branch'> {
  counts: Counts;
  children: Child[];
  /** By the names that {@link PIECES} gives. */
  pieces: Record<string, Piece>;
  /** How many records were filtered, by reason. */
  reasons?: Record<string, number>;
  /** What the report is to warn of. */
  doubts?: CountedDoubt[];
  /** The tables that its records were looked up in. */
  tables?: TableVersion[];
  /** Whether any record got to an output or the end of a sink. */
  arrived?: boolean;
  /** The source rows of its rejected and failed records. Many of them are in the body, as JSON. */
  blamed?: Partial<Record<'rejected' | 'failed', Blamed | Span>>;
  /** Of a gather's last slice. */
  held?: Hold;
  /** What a redrive sends again. */
  redrive?: Contents & { span?: Span | undefined };
  /** Which source lines went where. */
  turns?: Span;
  /** Makes the run end as failed, with this reason. */
  error?: string;
  /** The run is to stop now instead of working through its other parcels. */
  stops?: boolean;
  /** Of a slice: where the next one starts, or null when the feed ends here. Absent when it was given up uncut. */
  next?: { cursor: unknown } | null;
  effort?: Effort;
}

export const PIECES = {
  rejected: 'rejected',
  failed: 'failed',
  write: (output: string) => `write:${output}`,
  /** Records for a reduce to fold. */
  gather: (stage: string) => `gather:${stage}`,
  /** Totals that were folded where the records were produced. */
  folded: (stage: string) => `folded:${stage}`,
  /** What a branch made of its records, and the reasons for those that it gave up on. */
  branchResults: 'answers',
  branchFailures: 'unanswered',
};

/** What became of one record. `detail` is the output that it went to, or the reason that it went no further. */
export interface Fate extends Entry {
  kind: 'write' | 'end' | 'filtered' | 'rejected' | 'failed';
  detail: string;
}

/** A commit that has yet to be written. */
export interface Result {
  commit: Commit;
  body: Buffer;
  /** The steps' own metrics. They are published if this commit wins, and never stored. */
  measured?: Measured;
  /** Only for a test in memory, which wants the records themselves. */
  fates?: Fate[] | undefined;
}

/** A commit with its body, which is in the ledger when it is tiny and otherwise in the work bucket. */
export interface Stored {
  commit: Commit;
  body: Buffer | { key: string };
}
