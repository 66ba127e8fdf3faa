import type { Effort } from '../../../shared/ledger/commit.ts';
import type { Parcel } from '../../../shared/ledger/parcel.ts';
import type { TimeLimits } from '../../../shared/steps/running/attempt.ts';
import type { Delivery } from '../runtime.ts';

/** The end of an invocation is kept for the commit, and the stretch before it for records that are under way. */
export function timeLimitsOf({ endsAt }: Delivery, signal: AbortSignal): TimeLimits {
  const now = Date.now();
  const deadline = endsAt - Math.min(10_000, Math.max(1500, (endsAt - now) / 5));
  return { lastStart: now + (deadline - now) * 0.75, deadline, signal };
}

export function stopwatch({ payload, segment }: Parcel, { sentAt }: Delivery): (body: Buffer) => Effort {
  const began = Date.now();
  const cpu = process.cpuUsage();
  const [start, end] =
    payload && 'inline' in payload ? [0, payload.inline.length * 0.75] : (payload?.span ?? segment?.range ?? [0, 0]);

  return (body) => {
    const { user, system } = process.cpuUsage(cpu);
    return {
      at: Date.now(),
      waitMs: Math.max(0, began - sentAt),
      ms: Date.now() - began,
      cpuMs: Math.round((user + system) / 1000),
      memoryMb: Math.round(process.memoryUsage.rss() / 2 ** 20),
      bytesIn: Math.round(end - start),
      bytesOut: body.length,
    };
  };
}
