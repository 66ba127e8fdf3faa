import type { ListedRecord } from '../../shared/ledger/listed-records.ts';
import type { Report, RunStatus } from '../../shared/records/report.ts';
import type { Provision } from '../../shared/steps/provision.ts';
import type { UploadInfo } from '../../shared/steps/resource.ts';
import type { StepContext } from '../../shared/steps/step.ts';

export type Answering = 'approve' | 'reject' | { reply: unknown };

export interface RehearsalOptions {
  /**
   * Functions that are called in place of yours, by `stage/step`, such as `'price/lookup-1'`. The step keeps its policy.
   * @default none
   */
  replace?: Record<string, (record: never, context: StepContext<never>) => unknown>;
  /**
   * Resources, run context and parameters in place of the pipeline's own, as in `[Database.is(fake)]`.
   * @default none
   */
  provide?: Provision[];
  /**
   * What run context is derived from.
   * @default an empty `inbox/test.jsonl` with no metadata
   */
  upload?: Partial<UploadInfo>;
  /**
   * The content of each `fileTable()`, by its key.
   * @default none
   */
  files?: Record<string, string | Uint8Array>;
  /**
   * Answers each approval and each `ask`. A function gets what the approver would be shown.
   * @default 'approve'
   */
  decide?: Answering | ((shown: unknown, stage: string) => Answering);
}

export interface RehearsalResult {
  /** How the run ended. The report has the reason, the warnings and the counts. */
  status: RunStatus;
  report: Report;
  /** The records of each `write()`, in order. */
  outputs: Record<string, unknown[]>;
  /** The records that reached each sink, table or queue. */
  sunk: Record<string, unknown[]>;
  filtered: ListedRecord[];
  rejected: ListedRecord[];
  failed: ListedRecord[];
}
