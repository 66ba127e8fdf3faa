import { setTimeout as sleep } from 'node:timers/promises';

const PAUSE_MS = { least: 20, most: 2000, shareOfElapsed: 0.05 };

/** Asks until there is an answer, less often the longer it takes. */
export async function poll<T>(
  ask: (elapsedMs: number) => Promise<T | undefined>,
  signal?: AbortSignal,
  leastMs = PAUSE_MS.least,
): Promise<T> {
  const began = Date.now();
  for (;;) {
    signal?.throwIfAborted();
    const answer = await ask(Date.now() - began);
    if (answer !== undefined) return answer;
    const pause = Math.min(PAUSE_MS.most, Math.max(leastMs, (Date.now() - began) * PAUSE_MS.shareOfElapsed));
    await sleep(pause, undefined, { signal });
  }
}
