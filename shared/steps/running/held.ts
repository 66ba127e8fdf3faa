import { Verdict, type Step } from '../step.ts';
import type { Attempt } from './attempt.ts';

/**
 * A record at a step that may call for it more than once. The first call gets the object itself, so a step that does
 * not fail sees no copy. Each later call gets its own, since a call that timed out may still be at work on the last.
 */
export class Held {
  readonly asItCame: unknown;
  /** Whether `asItCame` is a copy that no call has had. */
  readonly isKept: boolean;
  readonly #attempt: Attempt;
  readonly #handed: unknown;
  #latest: unknown;
  #isCalled = false;

  constructor(record: unknown, keepsCopy: boolean, attempt: Attempt) {
    this.asItCame = keepsCopy ? attempt.copyOf(record) : record;
    this.isKept = keepsCopy;
    this.#attempt = attempt;
    this.#handed = this.#latest = record;
  }

  /** For the step's own function. */
  forCall(): unknown {
    if (this.#isCalled && this.isKept) return this.forLaterCall();
    this.#isCalled = true;
    return this.#latest;
  }

  /** For the functions of its policy. */
  forLaterCall(): unknown {
    return (this.#latest = this.#attempt.copyOf(this.asItCame));
  }

  /** What goes on is the record that the last call had, with the changes of that call alone. */
  concluded(step: Step, result: unknown): unknown {
    const record = this.#latest;
    const value = step.conclude(result, record);
    return value instanceof Verdict && record !== this.#handed ? new Verdict(value.ruling, { record }) : value;
  }
}
