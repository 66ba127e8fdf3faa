import { createHash } from 'node:crypto';
import { isWrite } from '../gateway/operations.ts';
import { applies, type FaultKind, type Intercept, type InterceptedCall } from './fault.ts';

export interface Chaos {
  seed: number;
  /**
   * The share of calls that are disturbed.
   * @default 0.1
   */
  rate?: number;
}

const DEFAULT_RATE = 0.1;
const MAX_DELAY_MS = 120;

/** Of the faults on writes. At the default rate 2% of writes kill their function, so long invocations can finish. */
const KILL_SHARE = 0.2;

const ON_CALLS: FaultKind[] = ['throttle', 'server-error', 'delay', 'lost-reply', 'partial-batch', 'cut-body'];
const ON_DELIVERIES: FaultKind[] = ['duplicate', 'duplicate', 'reorder', 'reorder', 'delay', 'throttle', 'lost-reply'];

/** Numbers in [0, 1) that depend on nothing but the seed. */
export function seededRandom(seed: number | string): () => number {
  let drawn = 0;
  return () => createHash('sha256').update(`${seed} ${drawn++}`).digest().readUInt32BE() / 2 ** 32;
}

/** A seed fixes the sequence of choices. Which call meets which choice still depends on timing. */
export function chaosHook({ seed, rate = DEFAULT_RATE }: Chaos): Intercept {
  const random = seededRandom(seed);
  const pick = (kinds: FaultKind[]) => kinds[Math.floor(random() * kinds.length)];

  return (call) => {
    if (random() >= rate) return undefined;
    const kills = call.caller === 'function' && isWrite(call) && random() < KILL_SHARE;
    const kind = pick(kills ? ['kill-before', 'kill-after'] : candidates(call));
    return kind && { kind, ms: Math.ceil(random() * MAX_DELAY_MS) };
  };
}

function candidates(call: InterceptedCall): FaultKind[] {
  return call.caller === 'trigger' ? ON_DELIVERIES : ON_CALLS.filter((kind) => applies(kind, call));
}
