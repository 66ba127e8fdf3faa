import type { PlannedStep } from './policy.ts';
import type { StepContext } from './step.ts';

/** What a generator over a run's records is given besides them. */
export type TransformContext = Pick<StepContext, 'signal' | 'logger' | 'run'>;

export type Transform<T, U> = (records: AsyncIterable<T>, context: TransformContext) => AsyncIterable<U>;

/** What a stage does with all of a run's records, when one record at a time is not enough. */
export type Gathering =
  /** Neighbours become one record. A group ends when it is full or the key changes. */
  | {
      how: 'group';
      size: number;
      key?: (record: never) => unknown;
      shape: (records: unknown[], key: unknown) => unknown;
    }
  /** Records become batches as they arrive. */
  | { how: 'timed'; size: number; maxWaitMs: number }
  | { how: 'transform'; transform: Transform<never, unknown> }
  /** They go on unchanged, or are all rejected, by the decision about the reduce of this name. */
  | { how: 'release'; summary: string }
  /** Each key's records reach the step one after another. */
  | { how: 'order'; key: (record: never) => unknown; lanes: number; step: PlannedStep };
