import { setTimeout as sleep } from 'node:timers/promises';
import { isPromise, messageOf, Rejection } from '../../records/errors.ts';
import type { NamedStep } from '../policy.ts';
import { Verdict } from '../step.ts';
import { Deferral, type Attempt } from './attempt.ts';
import { Batcher } from './batcher.ts';

/** Longer waits go through the queue, where they cost nothing. */
const LONGEST_WAIT_IN_PROCESS_MS = 1000;

/** A step gave up on a record. */
export class StepFailure extends Error {
  override readonly name = 'StepFailure';
  readonly failsRun: boolean;

  constructor(step: string, cause: unknown, failsRun = false) {
    super(`Step "${step}": ${messageOf(cause)}`, { cause });
    this.failsRun = failsRun;
  }
}

class StepTimeout extends Error {
  override readonly name = 'TimeoutError';
}

/** Lets calls through, or throws a {@link Deferral}. Its state is shared by all instances of a stage. */
export type Guard = (call: () => unknown, attempt: Attempt) => Promise<unknown>;

/** Returns the record's next value or a verdict, and makes a promise only when the step or its policy needs one. */
export type RunStep = (record: unknown, attempt: Attempt) => unknown;

export function withPolicy(named: NamedStep, guards: Guard[] = []): RunStep {
  const { step, timeoutMs } = named;

  const timed: RunStep =
    timeoutMs === undefined ? step.call.bind(undefined) : (record, attempt) => withTimeout(named, record, attempt);
  const guarded = guards.reduceRight<RunStep>(
    (inner, guard) => (record, attempt) => guard(() => inner(record, attempt), attempt),
    timed,
  );
  const retries = (error: unknown, { attempt }: Attempt) => mayRetry(named, error, attempt);
  const batcher = step.batching && new Batcher(step.batching, { call: guarded, retries });
  const call: RunStep = batcher ? (record, attempt) => batcher.add(record, attempt) : guarded;

  function run(record: unknown, attempt: Attempt): unknown {
    try {
      const known = step.shortcut?.(record, attempt);
      if (known) return step.conclude(known.result, record);
      const result = call(record, attempt);
      if (!isPromise(result)) return step.conclude(result, record);
      return Promise.resolve(result)
        .then((settled) => step.conclude(settled, record))
        .catch((error: unknown) => recover(error, record, attempt));
    } catch (error) {
      return recover(error, record, attempt);
    }
  }

  async function recover(error: unknown, record: unknown, attempt: Attempt): Promise<unknown> {
    if (error instanceof Deferral) throw error;
    if (error instanceof Rejection) return rejected(error);
    attempt.throwIfOver();

    const delayMs = retryDelay(named, error, attempt.attempt);
    if (delayMs === undefined) return giveUp(named, error, record, attempt);

    const next = attempt.next();
    if (delayMs > Math.min(LONGEST_WAIT_IN_PROCESS_MS, attempt.timeLeftMs)) throw new Deferral(delayMs);
    await sleep(delayMs);
    attempt.throwIfOver();
    return run(record, next);
  }

  return run;
}

function rejected(error: Rejection): Verdict {
  return new Verdict({ kind: 'rejected', reason: messageOf(error) });
}

async function withTimeout({ step, timeoutMs }: NamedStep, record: unknown, attempt: Attempt): Promise<unknown> {
  let timer: NodeJS.Timeout | undefined;
  const expiry = new Promise<never>((_, reject) => {
    timer = setTimeout(() => {
      const timeout = new StepTimeout(`No answer within ${timeoutMs} ms.`);
      reject(timeout);
      attempt.abort(timeout);
    }, timeoutMs);
  });
  try {
    return await Promise.race([expiry, step.call(record, attempt)]);
  } finally {
    clearTimeout(timer);
  }
}

function mayRetry({ retry }: NamedStep, error: unknown, attempt: number): boolean {
  if (!retry || attempt >= retry.attempts || error instanceof Rejection) return false;
  try {
    return !retry.when || retry.when(error);
  } catch {
    // The step's own error says more than a filter that cannot read it.
    return false;
  }
}

/** The records of a batch share their error, and so wait equally long and stay a batch. */
const jitters = new WeakMap<object, number>();

function retryDelay(named: NamedStep, error: unknown, attempt: number): number | undefined {
  if (!mayRetry(named, error, attempt)) return undefined;
  const { maxDelayMs, delayMs } = named.retry!;
  const shared = named.step.batching && error instanceof Object ? error : {};
  if (!jitters.has(shared)) jitters.set(shared, Math.random() / 2);
  return Math.min(maxDelayMs, delayMs * 2 ** (attempt - 1)) * (1 - jitters.get(shared)!);
}

async function giveUp(named: NamedStep, thrown: unknown, record: unknown, spent: Attempt): Promise<unknown> {
  const { name, step, fallback, errorStep, onError = 'fail' } = named;
  // The spent attempt's signal may have fired with its timeout.
  const context = spent.afresh();
  let error = thrown;

  if (fallback) {
    try {
      return step.conclude(await fallback(record, thrown, context), record);
    } catch (fallbackError) {
      if (fallbackError instanceof Rejection) return rejected(fallbackError);
      error = fallbackError;
    }
  }

  try {
    await errorStep?.(record, error, context);
  } catch (second) {
    throw new StepFailure(
      name,
      `${messageOf(error)} (and its error step: ${messageOf(second)})`,
      onError === 'fail-run',
    );
  }

  const decision = typeof onError === 'function' ? onError(record, error) : onError;
  if (decision === 'skip') return new Verdict({ kind: 'filtered', reason: `skipped after an error in "${name}"` });
  throw new StepFailure(name, error, decision === 'fail-run');
}
