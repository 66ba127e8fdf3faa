import { setTimeout as sleep } from 'node:timers/promises';
import type { PlannedStep } from './policy.ts';
import type { Attempt } from './attempt.ts';
import { isPromise, messageOf, Rejection, Verdict } from './step.ts';

/** Longer waits go through the queue, where they cost nothing. */
const LONGEST_WAIT_IN_PROCESS_MS = 1000;

/** The record is to come round again, through the queue. */
export class Deferral extends Error {
  override readonly name = 'Deferral';
  readonly delayMs: number;

  constructor(delayMs: number) {
    super('The record goes round again.');
    this.delayMs = delayMs;
  }
}

/** A step gave up on a record. */
export class StepFailure extends Error {
  override readonly name = 'StepFailure';
  readonly failsRun: boolean;

  constructor(step: string, cause: unknown, failsRun = false) {
    super(`Step "${step}": ${messageOf(cause)}`, { cause });
    this.failsRun = failsRun;
  }
}

export class StepTimeout extends Error {
  override readonly name = 'TimeoutError';
}

/** Lets calls through, or throws a {@link Deferral}. Its state is shared by all instances of a stage. */
export type Gate = (call: () => unknown, attempt: Attempt) => Promise<unknown>;

/** Returns the record's next value or a verdict, and makes a promise only when the step or its policy needs one. */
export type RunStep = (record: unknown, attempt: Attempt) => unknown;

export function withPolicy(planned: PlannedStep, gates: Gate[] = []): RunStep {
  const { step, timeoutMs } = planned;

  const timed: RunStep =
    timeoutMs === undefined ? step.call.bind(undefined) : (record, attempt) => withTimeout(planned, record, attempt);
  const call = gates.reduceRight<RunStep>(
    (inner, gate) => (record, attempt) => gate(() => inner(record, attempt), attempt),
    timed,
  );

  function run(record: unknown, attempt: Attempt): unknown {
    try {
      const answer = call(record, attempt);
      if (!isPromise(answer)) return step.conclude(answer, record);
      return Promise.resolve(answer)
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

    const delayMs = retryDelay(planned, error, attempt.attempt);
    if (delayMs === undefined) return giveUp(planned, error, record, attempt);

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

async function withTimeout({ step, timeoutMs }: PlannedStep, record: unknown, attempt: Attempt): Promise<unknown> {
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

function retryDelay({ retry }: PlannedStep, error: unknown, attempt: number): number | undefined {
  if (!retry || attempt >= retry.attempts || (retry.when && !retry.when(error))) return undefined;
  const longest = Math.min(retry.maxDelayMs, retry.delayMs * 2 ** (attempt - 1));
  return longest * (1 - Math.random() / 2);
}

async function giveUp(planned: PlannedStep, thrown: unknown, record: unknown, spent: Attempt): Promise<unknown> {
  const { name, step, fallback, errorStep, onError = 'fail' } = planned;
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
