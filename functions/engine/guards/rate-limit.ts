import { setTimeout as sleep } from 'node:timers/promises';
import type { Condition } from '../../../shared/services/table.ts';
import { Deferral, type Attempt } from '../../../shared/steps/running/attempt.ts';
import type { Guard } from '../../../shared/steps/running/with-policy.ts';
import { sharedState, type StateLocation } from './shared-state.ts';

/** One write books the slots of this long, so that a high rate does not make a hot key. */
const BOOKING_MS = 100;
/** Longer waits go through the queue, where they cost nothing. */
const LONGEST_WAIT_MS = 5000;

/**
 * Spaces calls evenly over all instances. The ledger holds the time of the first slot that nobody has booked, and an
 * instance books slots by moving that time on. A slot that has passed is lost, so there is never a burst to catch up.
 */
export function rateLimitGuard(intervalMs: number, where: StateLocation): Guard {
  const shared = sharedState<{ free: number }>(where);
  const bookingMs = Math.max(1, Math.floor(BOOKING_MS / intervalMs)) * intervalMs;
  let booked = { next: 0, until: 0 };
  let takenUntil = 0;
  let turn: Promise<unknown> = Promise.resolve();

  async function book(longestWaitMs: number): Promise<void> {
    for (let now = Date.now(); takenUntil <= now + longestWaitMs; now = Date.now()) {
      const isNear: Condition = {
        all: [
          ['free', '>=', now],
          ['free', '<=', now + longestWaitMs],
        ],
      };
      const isPast: Condition = {
        any: [
          ['free', 'is absent'],
          ['free', '<', now],
        ],
      };
      const item =
        (await shared.change({ add: { free: bookingMs }, when: isNear })) ??
        (await shared.change({ set: { free: now + bookingMs }, when: isPast }));
      if (item) {
        booked = { next: item.free - bookingMs, until: item.free };
        return;
      }
      takenUntil = (await shared.read())?.free ?? 0;
    }
    throw new Deferral(takenUntil - Date.now());
  }

  async function waitForSlot(attempt: Attempt): Promise<void> {
    attempt.throwIfOver();
    const hasSlot = booked.next + intervalMs / 2 < booked.until && Date.now() < booked.until;
    if (!hasSlot) await book(Math.max(0, Math.min(LONGEST_WAIT_MS, attempt.timeLeftMs)));

    const wait = booked.next - Date.now();
    booked.next += intervalMs;
    if (wait >= 1) await sleep(wait);
  }

  return async (call, attempt) => {
    // One at a time, so that an instance books only what it is about to use.
    const slot = turn.then(() => waitForSlot(attempt));
    turn = slot.catch(() => undefined);
    await slot;
    attempt.throwIfOver();
    return call();
  };
}
