/** `in + added = out + filtered + rejected + failed`. A record that goes round again is counted where it ends. */
export interface Counts {
  in: number;
  /** The records that a flatMap made, beyond the one it was given. */
  added: number;
  out: number;
  filtered: number;
  rejected: number;
  failed: number;
}

export type RunStatus = 'running' | 'waiting' | 'succeeded' | 'partial' | 'failed' | 'cancelled';

/** `in + added = out + filtered + rejected + failed`. Of a reduce, `out` is the records that were folded in. */
export type StageCounts = Omit<Counts, 'added'> & { added?: number };

/** The file of a `fileTable()` as a run read it. */
export interface TableVersion {
  /** Absent for the input bucket. */
  bucket?: string;
  key: string;
  /** The object's version ID, or its ETag in a bucket without versions. */
  version: string;
}

/** How a run went. It is `report.json` among the run's results. */
export interface Report {
  version: number;
  pipeline: string;
  runId: string;
  /** 1, and one more for each redrive. */
  revision: number;
  source: { key: string; bytes: number };
  status: RunStatus;
  read: number;
  filtered: number;
  rejected: number;
  failed: number;
  /** `folder` marks an output of files. They lie in a folder of its name, and its own file lists them. */
  outputs: Record<string, { records: number; folder?: true }>;
  stages: Record<string, StageCounts>;
  /** The filtered records, counted by reason. */
  filteredBy: Record<string, number>;
  /** What the reader found out about the file. */
  detected: object | null;
  /** Each version of a `fileTable()` that a record was looked up in. Absent when there is none. */
  tables?: TableVersion[];
  warnings: string[];
  error: string | null;
  /** The names of the run's results, this report apart. */
  files: string[];
  startedAt: string;
  endedAt: string | null;
}

export const REPORT_FILE = 'report.json';

export function hasEnded(status: RunStatus): status is Exclude<RunStatus, 'running' | 'waiting'> {
  return status !== 'running' && status !== 'waiting';
}

/** Where a revision's results are in the output bucket. */
export function resultsPrefix(runId: string, revision: number): string {
  return revision === 1 ? `runs/${runId}/` : `runs/${runId}/revision-${revision}/`;
}
