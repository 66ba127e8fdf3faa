import type { Commit, Fate } from '../../shared/ledger/commit.ts';
import { ENVIRONMENT } from '../../shared/ledger/environment.ts';
import type { PipelineMetric } from '../../shared/ledger/metrics.ts';
import type { Parcel } from '../../shared/ledger/parcel.ts';
import { ResultBuilder } from '../../shared/ledger/result.ts';
import type { Services } from '../../shared/ledger/services.ts';
import type { Pipeline } from '../../shared/pipeline/pipeline.ts';
import type { TimeLimits } from '../../shared/steps/running/attempt.ts';
import type { StepLogger } from '../../shared/steps/step.ts';
import type { Measured } from '../../shared/steps/step-metrics.ts';

export interface Meters {
  ofCommit(commit: Commit): void;
  ofSteps(stage: string, measured: Measured): void;
  ofPipeline(values: Partial<Record<PipelineMetric, number>>): void;
}

/** What a process that ran a job came to, or the cause of its death. */
export type Isolated<Outcome> = (job: unknown, time: TimeLimits) => Promise<{ outcome: Outcome } | { cause: string }>;

/** All that the engine has of the world. Lambda gives one of these, and a test in memory another. */
export interface Runtime extends Services {
  pipeline: Pipeline;
  stageName: string;
  leaseMs: number;
  logger: StepLogger & { appendKeys(keys: { runId: string | undefined }): void };
  meters: Meters;
  /** The variables through which the stack says where things are. */
  environment: Record<string, string | undefined>;
  /** Has `work` awaited before the process ends, if the process is told. */
  onShutdown(work: (deadline?: number) => Promise<void>): void;
  /** Offers a job to be run in a process of its own. Absent where a crash would end everything anyway. */
  isolate?<Job, Outcome>(run: (job: Job, time: TimeLimits) => Promise<Outcome>): Isolated<Outcome>;
  /** Gets each commit that wins, with the fates of its records. */
  observe?: (parcel: Parcel, fates: Fate[]) => void;
}

/** One receipt of a message. Times are epoch milliseconds. */
export interface Delivery {
  messageId: string;
  /** The same in every copy of one sending. */
  token: string;
  sentAt: number;
  /** When the invocation ends. */
  endsAt: number;
}

export function variable({ environment }: Pick<Runtime, 'environment'>, name: keyof typeof ENVIRONMENT): string {
  const value = environment[ENVIRONMENT[name]];
  if (!value) throw new Error(`The environment variable ${ENVIRONMENT[name]} is missing. The stack sets it.`);
  return value;
}

/** The pipeline upstream of this one whose output bucket this is. */
export function upstreamIn(bucket: string | undefined, { environment }: Pick<Runtime, 'environment'>) {
  const all: { bucket: string; file: string; stage: string; units?: true }[] = JSON.parse(
    environment[ENVIRONMENT.upstream] ?? '[]',
  );
  return all.find((each) => each.bucket === bucket);
}

export function unitsWanted({ environment }: Runtime): string[] {
  return environment[ENVIRONMENT.unitsWanted]?.split(',') ?? [];
}

export function addressOf(stage: string, { environment }: Runtime): string | undefined {
  return new Map(Object.entries<string>(JSON.parse(environment[ENVIRONMENT.addresses] ?? '{}'))).get(stage);
}

export function resultFor(parcel: Parcel, { pipeline, observe }: Runtime): ResultBuilder {
  // A run can be ended by code that no longer has its stages.
  const isSource = pipeline.stages.some(({ primitive, name }) => primitive === 'source' && name === parcel.stage);
  return new ResultBuilder(parcel, isSource ? 'written' : 'read', observe !== undefined);
}
