import type { Doubt } from '../../records/doubts.ts';
import { messageOf, reasonOf, Rejection } from '../../records/errors.ts';
import type { NamedStep } from '../policy.ts';
import { Verdict } from '../step.ts';
import type { Attempt } from './attempt.ts';
import type { Held } from './held.ts';
import { TAKEN_FOR_AN_OUTAGE } from './outage.ts';

/** A step gave up on a record. */
export class StepFailure extends Error {
  override readonly name = 'StepFailure';
  readonly failsRun: boolean;
  /** Present when many such failures in a row are to be taken for an outage. */
  readonly outageAfter: number | undefined;

  constructor(title: string, cause: unknown, failsRun: boolean, outageAfter?: number) {
    super(`${title}: ${reasonOf(cause)}`, { cause });
    this.failsRun = failsRun;
    this.outageAfter = outageAfter;
  }
}

function sinkOf({ sink }: NamedStep, attempt: Attempt): string | undefined {
  return attempt.reasonsNameSteps ? undefined : sink;
}

export function titleOf(named: NamedStep, attempt: Attempt): string {
  return sinkOf(named, attempt) ? `Sink "${named.sink}"` : `Step "${named.name}"`;
}

export function rejected(error: Rejection, held: Held): Verdict {
  return new Verdict(
    { kind: 'rejected', reason: messageOf(error) },
    held.isKept ? { record: held.asItCame } : undefined,
  );
}

/** `untried` says that the error is that of the record's batch, which an outage kept from being halved. */
export async function giveUp(
  named: NamedStep,
  thrown: unknown,
  held: Held,
  spent: Attempt,
  { untried, outageAfter }: { untried?: boolean; outageAfter?: number | undefined },
): Promise<unknown> {
  const { step, fallback, errorStep, onError = 'fail' } = named;
  const title = titleOf(named, spent);
  // The spent attempt's signal may have fired with its timeout.
  const context = spent.afresh();
  let error = thrown;
  if (untried) spent.doubt(outageDoubt(title));

  if (fallback) {
    try {
      return held.concluded(step, await fallback(held.forLaterCall(), thrown, context));
    } catch (fallbackError) {
      if (fallbackError instanceof Rejection) return rejected(fallbackError, held);
      error = fallbackError;
    }
  }

  try {
    await errorStep?.(held.forLaterCall(), error, context);
  } catch (second) {
    throw new StepFailure(
      title,
      `${reasonOf(error)} (and its error step: ${reasonOf(second)})`,
      onError === 'fail-run',
    );
  }

  const decision = typeof onError === 'function' ? onError(held.forLaterCall(), error) : onError;
  if (decision === 'skip') {
    const reason = `skipped after an error in "${sinkOf(named, spent) ?? named.name}"`;
    return new Verdict({ kind: 'filtered', reason }, { record: held.asItCame });
  }
  const failure = new StepFailure(title, error, decision === 'fail-run', outageAfter);
  if (untried) failure.message += ` ${TAKEN_FOR_AN_OUTAGE}`;
  throw failure;
}

function outageDoubt(title: string): Doubt {
  return {
    finding: `${title} met an outage, so its fallback or onError decided for records that were not tried alone`,
    advice: 'If bad records were the cause, raise its outageAfter or set that to false.',
  };
}
