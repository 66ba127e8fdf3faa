import { Deferral } from './attempt.ts';
import { StepFailure } from './give-up.ts';
import type { Slots } from './slots.ts';

export interface Parts {
  from: number;
  to: number;
  walkPart(part: number): PromiseLike<unknown> | undefined;
  /** For parts that share batches: each gets its attempt now, so that they come round again together. */
  goOnPastDeferral: boolean;
}

/**
 * Walks the parts of one record in the record's own slot and in any that are free. They start in order, and none
 * starts once one has failed. It ends only when none is under way, and throws what weighs most.
 *
 * @param first the part before `from`, which is under way
 */
export async function sideBySide(first: PromiseLike<unknown>, parts: Parts, slots: Slots): Promise<void> {
  const errors: { part: number; error: unknown }[] = [];
  const others: Promise<void>[] = [];
  let next = parts.from;

  async function settle(part: number, walk: Parts['walkPart']): Promise<void> {
    try {
      await walk(part);
    } catch (error) {
      errors.push({ part, error });
      if (!(parts.goOnPastDeferral && error instanceof Deferral)) next = parts.to;
    }
  }

  async function work(): Promise<void> {
    while (next < parts.to) await settle(next++, (part) => parts.walkPart(part));
  }

  const own = settle(next - 1, () => first).then(work);
  slots.offerTo(() => next < parts.to && others.push(work().finally(() => slots.release())) > 0);
  await own;
  await Promise.all(others);

  const [worst] = errors.sort((a, b) => weightOf(b.error) - weightOf(a.error) || a.part - b.part);
  if (worst) throw worst.error;
}

/** A part that has failed must not be tried again only because another has to wait. */
function weightOf(error: unknown): number {
  if (error instanceof Deferral) return 0;
  return error instanceof StepFailure && error.failsRun ? 2 : 1;
}
