import type { Effort } from '../../shared/runs/commit.ts';
import type { Parcel } from '../../shared/runs/parcel.ts';
import type { Surroundings } from '../../shared/steps/attempt.ts';
import type { Delivery } from './queue-handler.ts';

/** The time that an invocation has for records. */
export type Shift = Pick<Surroundings, 'lastStart' | 'deadline' | 'signal'>;

/** The end of an invocation is kept for the commit, and the stretch before it for records that are under way. */
export function shiftOf({ endsAt }: Delivery, signal: AbortSignal): Shift {
  const now = Date.now();
  const deadline = endsAt - Math.min(10_000, Math.max(1500, (endsAt - now) / 5));
  return { lastStart: now + (deadline - now) * 0.75, deadline, signal };
}

export function stopwatch({ cargo, segment }: Parcel, { sentAt }: Delivery): (blob: Buffer) => Effort {
  const began = Date.now();
  const cpu = process.cpuUsage();
  const [start, end] =
    cargo && 'inline' in cargo ? [0, cargo.inline.length * 0.75] : (cargo?.span ?? segment?.range ?? [0, 0]);

  return (blob) => {
    const { user, system } = process.cpuUsage(cpu);
    return {
      at: Date.now(),
      waitMs: Math.max(0, began - sentAt),
      ms: Date.now() - began,
      cpuMs: Math.round((user + system) / 1000),
      memoryMb: Math.round(process.memoryUsage.rss() / 2 ** 20),
      bytesIn: Math.round(end - start),
      bytesOut: blob.length,
    };
  };
}
