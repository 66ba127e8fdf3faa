import { DefinitionError, knownOptions, requireFunction, wholeNumber } from '../../graph/definition-error.ts';
import { milliseconds, type Duration } from '../../graph/duration.ts';
import { unsettled, type Awaitable } from '../../records/errors.ts';
import type { Attempt } from '../running/attempt.ts';
import type { Batching, Step, StepContext } from '../step.ts';

export interface BatchOptions {
  /**
   * The most records in one call. With bounds, each instance tunes the size to the most records a second.
   * @default 100
   */
  size?: number | { min: number; max: number };
  /**
   * How long a record waits for its batch to fill.
   * @default '20ms'
   */
  maxWait?: Duration;
  /**
   * How many calls one instance has under way.
   * @default 4
   */
  atOnce?: number;
}

export interface BatchContext<Uses = unknown> extends Pick<
  StepContext<Uses>,
  'signal' | 'logger' | 'metric' | 'run' | 'uses'
> {
  /** One for each record. A retry may put a record in another batch, but under the same key. */
  readonly idempotencyKeys: string[];
}

export type BatchFunction<T, Result, Uses> = (records: T[], context: BatchContext<Uses>) => Awaitable<Result>;

export const BATCH_OPTIONS = ['size', 'maxWait', 'atOnce'];

const LARGEST = 10_000;

export function batchingOf(where: string, { size = 100, maxWait = '20ms', atOnce = 4 }: BatchOptions): Batching {
  const bounds = typeof size === 'object' ? size : { min: size, max: size };
  knownOptions(`${where}: size`, bounds, ['min', 'max']);
  const min = wholeNumber(`${where}: size${typeof size === 'object' ? '.min' : ''}`, bounds.min, 1, LARGEST);
  return {
    size: { min, max: wholeNumber(`${where}: size.max`, bounds.max, min, LARGEST) },
    maxWaitMs: milliseconds(`${where}: maxWait`, maxWait, '0ms', '1m'),
    atOnce: wholeNumber(`${where}: atOnce`, atOnce, 1, 1000),
  };
}

export function mapBatch<T, Uses>(change: BatchFunction<T, unknown, Uses>, batching: Batching): Step {
  return { ...batchStep('mapBatch', change, batching), conclude: (changed) => changed };
}

export function tapBatch<T, Uses>(effect: BatchFunction<T, unknown, Uses>, batching: Batching): Step {
  return {
    ...batchStep('tapBatch', effect, batching),
    hasEffect: true,
    keepsNumbers: true,
    conclude: (_, record) => record,
  };
}

function batchStep<T, Uses>(kind: string, take: BatchFunction<T, unknown, Uses>, batching: Batching) {
  requireFunction(`The first argument of ${kind}()`, take);

  async function call(records: T[], attempt: Attempt): Promise<unknown[]> {
    const count = records.length;
    const results = await take(records, attempt as BatchContext<Uses>);
    if (Array.isArray(results) && results.length === count)
      return kind === 'tapBatch' ? results.map(unsettled) : results;
    if (!Array.isArray(results) && kind === 'tapBatch') return [];

    const got = Array.isArray(results) ? results.length : 'no array';
    return Array.from({ length: count }, () => new TypeError(`It must give one answer for each record, got ${got}.`));
  }
  return { kind, batching, call };
}

/** A batch fills only when the stage has that many records under way. */
export function inFlightFor(where: string, steps: Step[], given: number | undefined): number {
  const batchings = steps.flatMap(({ batching }) => batching ?? []);
  const largest = Math.max(0, ...batchings.map(({ size }) => size.max));
  const usual = Math.max(10, ...batchings.map(({ size, atOnce }) => size.max * atOnce));
  const inFlight = wholeNumber(`${where}: inFlight`, given ?? Math.min(LARGEST, usual), 1, LARGEST);
  if (inFlight >= largest) return inFlight;
  throw new DefinitionError(`${where}: with inFlight ${inFlight}, a batch of ${largest} could never fill.`);
}
