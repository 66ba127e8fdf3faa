import { Rejection, waitAskedBy } from '../../../shared/records/errors.ts';
import type { NamedStep } from '../../../shared/steps/policy.ts';
import { Deferral } from '../../../shared/steps/running/attempt.ts';
import type { Guard } from '../../../shared/steps/running/with-policy.ts';
import { sharedState, type StateLocation } from './shared-state.ts';

interface BreakerState {
  /** Errors in a row. */
  failures?: number;
  /** Present while the breaker is open. Once it has passed, one call may probe. */
  openUntil?: number;
}

/** How long an instance goes by what it last saw. */
const FRESH_MS = 250;

/** A circuit breaker whose state is in the ledger. Libraries keep theirs in one process. */
export function breakerGuard({ failures, openForMs }: NonNullable<NamedStep['breaker']>, where: StateLocation): Guard {
  const shared = sharedState<BreakerState>(where);
  let state: BreakerState = {};
  let seenAt = 0;
  let reading: Promise<void> | undefined;
  let probing: Promise<unknown> | undefined;

  function see(item: BreakerState | undefined): void {
    state = item ?? {};
    seenAt = Date.now();
  }

  async function refresh(): Promise<void> {
    if (Date.now() - seenAt < FRESH_MS) return;
    reading ??= shared
      .read()
      .then(see)
      .finally(() => (reading = undefined));
    await reading;
  }

  /** The call has been made by now, so trouble with the ledger must not have it made again. */
  async function note(succeeded: boolean, isProbe: boolean): Promise<void> {
    try {
      if (succeeded && isProbe) see(await shared.change({ remove: ['failures', 'openUntil'] }));
      else if (succeeded && state.failures) see(await shared.change({ remove: ['failures'] }));
      else if (!succeeded && !isProbe) {
        see(await shared.change({ add: { failures: 1 } }));
        if (state.failures! < failures || state.openUntil !== undefined) return;
        see(await shared.change({ keep: { openUntil: Date.now() + openForMs } }));
        where.logger.warn('A circuit breaker opened.', { step: where.key.pk });
      }
    } catch {
      seenAt = 0;
    }
  }

  async function watched(call: () => unknown, isProbe: boolean): Promise<unknown> {
    try {
      const answer = await call();
      await note(true, isProbe);
      return answer;
    } catch (error) {
      // A rejection is an answer: the service is there. A request to wait says nothing either way.
      if (!(error instanceof Deferral) && waitAskedBy(error) === undefined)
        await note(error instanceof Rejection, isProbe);
      throw error;
    }
  }

  /** Whoever moves the time on has the probe. If it fails, or its process dies, the breaker is open again already. */
  async function probe(call: () => unknown, seen: number): Promise<unknown> {
    const set = { openUntil: Date.now() + openForMs };
    const claimed = await shared.change({ set, when: ['openUntil', '=', seen] });
    see(claimed ?? (await shared.read()));
    if (claimed || state.openUntil === undefined) return watched(call, claimed !== undefined);
    throw new Deferral(state.openUntil - Date.now());
  }

  return async (call) => {
    await refresh();
    while (probing) await probing;

    const { openUntil } = state;
    if (openUntil === undefined) return watched(call, false);
    if (openUntil > Date.now()) throw new Deferral(openUntil - Date.now());

    const answer = probe(call, openUntil);
    probing = answer.catch(() => undefined).finally(() => (probing = undefined));
    return answer;
  };
}
