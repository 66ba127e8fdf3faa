import { setTimeout as sleep } from 'node:timers/promises';
import { isPromise, messageOf, Rejection, waitAskedBy } from '../../records/errors.ts';
import type { NamedStep } from '../policy.ts';
import { Deferral, type Attempt } from './attempt.ts';
import { Batcher } from './batcher.ts';
import { giveUp, rejected, StepFailure, titleOf } from './give-up.ts';
import { Held } from './held.ts';
import { identityText } from './identity.ts';
import { Outage } from './outage.ts';
import { isShort, LONGEST_WAIT_IN_PROCESS_MS, Pause } from './pause.ts';

const USUAL_OUTAGE_AFTER = 8;

class StepTimeout extends Error {
  override readonly name = 'TimeoutError';
}

/** Lets calls through, or throws a {@link Deferral}. Its state is shared by all instances of a stage. */
export type Guard = (call: () => unknown, attempt: Attempt) => Promise<unknown>;

/** Returns the record's next value or a verdict, and makes a promise only when the step or its policy needs one. */
export type RunStep = (record: unknown, attempt: Attempt) => unknown;

export function withPolicy(named: NamedStep, guards: Guard[] = []): RunStep {
  const { step, timeoutMs, keyed, outageAfter = USUAL_OUTAGE_AFTER } = named;
  const pause = new Pause(named.waits);

  const timed: RunStep =
    timeoutMs === undefined ? step.call.bind(undefined) : (record, attempt) => withTimeout(named, record, attempt);
  // A pause can begin while a record waits for a guard, and one that is paused must use none of the rate.
  const guarded = guards.reduceRight<RunStep>(
    (inner, guard) => (record, attempt) => guard(() => inner(record, attempt), attempt),
    guards.length > 0 ? pause.around(timed) : timed,
  );
  const retries = (error: unknown, { attempt }: Attempt) => mayRetry(named, error, attempt);
  const batcher =
    step.batching &&
    new Batcher(step.batching, { call: pause.around(guarded), retries, outageAfter: outageAfter || Infinity });

  const keepsCopy = !step.readsOnly && isCalledAgain(named);
  const holds = keepsCopy || batcher !== undefined;
  const hold = (record: unknown, attempt: Attempt) => new Held(record, keepsCopy, attempt);

  /** `held` is absent for as long as the record has had one call and needs no copy. */
  function run(record: unknown, attempt: Attempt, held?: Held): unknown {
    try {
      const known = step.shortcut?.(record, attempt);
      if (known) return step.conclude(known.result, record);
      if (!batcher && pause.holds(attempt)) return pause.sitOut(attempt).then(() => run(record, attempt, held));

      if (holds) held ??= hold(record, attempt);
      const result = batcher ? batcher.add(held!, attempt) : guarded(held ? held.forCall() : record, attempt);
      if (!isPromise(result)) return held ? held.concluded(step, result) : step.conclude(result, record);
      let isAnswered = false;
      return Promise.resolve(result)
        .then((settled) => {
          isAnswered = true;
          return held ? held.concluded(step, settled) : step.conclude(settled, record);
        })
        .catch((error: unknown) => recover(error, held ?? hold(record, attempt), attempt, !isAnswered));
    } catch (error) {
      return recover(error, held ?? new Held(record, false, attempt), attempt, step.hasEffect === true);
    }
  }

  /** @param calledOut whether the step may have failed in a call to another system */
  async function recover(error: unknown, held: Held, attempt: Attempt, calledOut: boolean): Promise<unknown> {
    if (error instanceof Deferral) throw error;
    if (error instanceof Rejection) return rejected(error, held);
    attempt.throwIfOver();
    if (error instanceof Outage) return giveUp(named, error.cause, held, attempt, { untried: true });

    if (!batcher) pause.heed(error, attempt);
    const askedMs = pause.grantedFor(error, attempt);
    if (askedMs !== undefined) {
      // Without a copy, only the queue has the record as it was.
      if (!(keepsCopy || step.readsOnly) || !isShort(askedMs, attempt)) throw attempt.askedDeferral(askedMs);
      attempt.noteAskedWait();
      return again(askedMs, held, attempt.afresh());
    }

    const backoffMs = retryDelay(named, error, attempt.attempt);
    if (backoffMs === undefined) {
      const mayBeOutage = calledOut && stopsInOutage(named) && !isFaultOfCode(error);
      return giveUp(named, error, held, attempt, { outageAfter: (mayBeOutage && outageAfter) || undefined });
    }

    const next = attempt.next();
    const delayMs = named.waits === 0 ? backoffMs : Math.max(backoffMs, waitAskedBy(error) ?? 0);
    if (delayMs > Math.min(LONGEST_WAIT_IN_PROCESS_MS, attempt.timeLeftMs)) throw new Deferral(delayMs);
    return again(delayMs, held, next);
  }

  async function again(delayMs: number, held: Held, attempt: Attempt): Promise<unknown> {
    await sleep(delayMs);
    attempt.throwIfOver();
    return run(held.asItCame, attempt, held);
  }

  if (!keyed) return run;
  return (record, attempt) => {
    try {
      attempt.identify(`${keyed.name}/${identityText(keyed.identityOf(record))}`);
    } catch (error) {
      if (error instanceof Rejection) return rejected(error, new Held(record, false, attempt));
      const reason = `It has no idempotency key: ${messageOf(error)}`;
      throw new StepFailure(titleOf(named, attempt), reason, named.onError === 'fail-run');
    }
    return run(record, attempt);
  };
}

/** Whether any of the user's code can get the record after the step's first call has had it. */
function isCalledAgain({ step, retry, fallback, errorStep, onError }: NamedStep): boolean {
  const isHalved = (step.batching?.size.max ?? 1) > 1;
  return isHalved || (retry?.attempts ?? 1) > 1 || Boolean(fallback ?? errorStep) || typeof onError === 'function';
}

/** A batch and a breaker have their own ways with an outage, and any other policy expects the step to throw. */
function stopsInOutage({ step, breaker, fallback, onError = 'fail' }: NamedStep): boolean {
  return !step.batching && !breaker && !fallback && onError === 'fail';
}

/** Such as reading a property of null. A failed `fetch` is a TypeError too, but has a cause. */
function isFaultOfCode(error: unknown): boolean {
  return (error instanceof TypeError || error instanceof RangeError || error instanceof SyntaxError) && !error.cause;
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
