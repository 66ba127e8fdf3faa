import type { Lease, LeasedItem } from '../../../shared/ledger/items/leases.ts';
import type { Runtime } from '../runtime.ts';

/** Someone else holds the lease. The message is kept, in case they die. */
export class Busy extends Error {
  override readonly name = 'Busy';
  readonly forMs: number;

  constructor({ until = 0 }: LeasedItem) {
    super('Another invocation is working on this.');
    this.forMs = Math.max(1, until - Date.now());
  }
}

/** Gives the reason when the work is no longer wanted. */
export type Check = () => Promise<string | undefined>;

/** Renews a lease while `work` runs, and gives it back if `work` throws, so that an error does not count as a crash. */
export async function holding<T>(
  lease: Lease,
  { leases, leaseMs, logger }: Runtime,
  work: (signal: AbortSignal) => Promise<T>,
  check?: Check,
): Promise<T> {
  const controller = new AbortController();
  let beating: Promise<void> | undefined;

  async function beat(): Promise<void> {
    try {
      const [open, unwanted] = await Promise.all([leases.renew(lease, leaseMs), check?.()]);
      if (unwanted !== undefined || !open)
        controller.abort(new Error(unwanted ?? 'Another invocation has done this work.'));
    } catch (error) {
      logger.warn('A lease could not be renewed.', { error });
    } finally {
      beating = undefined;
    }
  }

  const heartbeat = setInterval(() => void (beating ??= beat()), leaseMs / 3);
  try {
    return await work(controller.signal).finally(() => {
      clearInterval(heartbeat);
      return beating;
    });
  } catch (error) {
    await leases.release(lease).catch(() => undefined);
    throw error;
  }
}
