export const METRIC_NAMESPACE = 'Millrace';

/** For the metrics that steps add, with the dimensions `Deployment` and `Stage`. */
export const STEP_METRIC_NAMESPACE = 'Millrace/Steps';

/** Emitted with the dimensions `Deployment` and `Stage`, once per parcel, by the attempt that wins the commit. */
export const STAGE_METRICS = {
  Records: 'Count',
  Rejected: 'Count',
  Failed: 'Count',
  ProcessingTime: 'Milliseconds',
  QueueWait: 'Milliseconds',
} as const;

/** Emitted with the dimension `Deployment` alone. */
export const PIPELINE_METRICS = {
  RunLatency: 'Milliseconds',
  /** 1 for a run that ends failed or partial, else 0. */
  FailedRuns: 'Count',
  StalledRuns: 'Count',
  DeadLetters: 'Count',
  /** Approvals that nobody answered, unless the stage approves those. */
  ExpiredApprovals: 'Count',
  /** A gauge, emitted as approvals open and runs end, and every 15 minutes while a run is open. */
  ApprovalsWaiting: 'Count',
} as const;

export type StageMetric = keyof typeof STAGE_METRICS;
export type PipelineMetric = keyof typeof PIPELINE_METRICS;
