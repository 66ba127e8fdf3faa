import { setTimeout as sleep } from 'node:timers/promises';
import { waitAskedBy } from '../../records/errors.ts';
import type { Attempt } from './attempt.ts';

/** Longer waits go through the queue, where they cost nothing. */
export const LONGEST_WAIT_IN_PROCESS_MS = 1000;
const USUAL_WAITS = 20;

type Call = (record: unknown, attempt: Attempt) => unknown;

export function isShort(waitMs: number, attempt: Attempt): boolean {
  return waitMs < Math.min(LONGEST_WAIT_IN_PROCESS_MS, attempt.timeLeftMs);
}

/**
 * Keeps the rest of a parcel from a step whose call has asked for a wait. A record that has used up its waits neither
 * begins a pause nor is held by one, so one that is always told to wait cannot keep the others from their call.
 */
export class Pause {
  readonly #waits: number;
  /** When it ends, by delivery. Absent until there has been one, which keeps the check cheap. */
  #ends: WeakMap<object, number> | undefined;

  constructor(waits = USUAL_WAITS) {
    this.#waits = waits;
  }

  /** The wait that the error asks for, if the record has one left. */
  grantedFor(error: unknown, attempt: Attempt): number | undefined {
    return attempt.waits < this.#waits ? waitAskedBy(error) : undefined;
  }

  heed(error: unknown, attempt: Attempt): void {
    const waitMs = this.grantedFor(error, attempt);
    if (waitMs === undefined) return;
    (this.#ends ??= new WeakMap()).set(attempt.delivery, Date.now() + Math.max(waitMs, this.#leftFor(attempt)));
  }

  holds(attempt: Attempt): boolean {
    return this.#ends !== undefined && this.#leftFor(attempt) > 0 && attempt.waits < this.#waits;
  }

  async sitOut(attempt: Attempt): Promise<void> {
    const waitMs = this.#leftFor(attempt);
    if (!isShort(waitMs, attempt)) throw attempt.askedDeferral(waitMs);
    await sleep(waitMs);
    attempt.throwIfOver();
  }

  /** Has a call begin a pause, and heed one, the moment that it throws or is due. */
  around(call: Call): Call {
    return async (record, attempt) => {
      while (this.holds(attempt)) await this.sitOut(attempt);
      try {
        return await call(record, attempt);
      } catch (error) {
        this.heed(error, attempt);
        throw error;
      }
    };
  }

  #leftFor({ delivery }: Attempt): number {
    return Math.max(0, (this.#ends?.get(delivery) ?? 0) - Date.now());
  }
}
