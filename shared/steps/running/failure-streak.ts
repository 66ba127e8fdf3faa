import { StepFailure } from './give-up.ts';
import { evidenceNeeded, TAKEN_FOR_AN_OUTAGE } from './outage.ts';
import type { Task } from './task.ts';

/** Notes that a record has already been put off once for an outage. */
const SAT_OUT = 'outage';
/** An outage that is over by then fails only the records that met it. */
const SECOND_LOOK_MS = 5000;

/** Watches one parcel for records that fail one after another, in the same step with the same error. */
export class FailureStreak {
  readonly #isSecondLook: boolean;
  readonly #revision: number;
  #first: StepFailure | undefined;
  #length = 0;
  #needed = Infinity;
  #hasSucceeded = false;

  constructor(tasks: Task[], revision: number) {
    this.#isSecondLook = Boolean(tasks[0]?.tries?.[SAT_OUT]);
    this.#revision = revision;
  }

  /** The failure that began it. Undefined when there is none. */
  get first(): StepFailure | undefined {
    return this.#first;
  }

  /** How many scattered records are to be tried before any other. 0 while there is no cause to. */
  get probes(): number {
    const suspectAt = this.#isSecondLook ? 1 : this.#needed;
    return this.#first && this.#length >= suspectAt ? this.#needed : 0;
  }

  /** A record has come through its steps. */
  end(): void {
    this.#first = undefined;
    this.#hasSucceeded = true;
  }

  add(error: unknown): void {
    if (!(error instanceof StepFailure) || error.outageAfter === undefined) this.#first = undefined;
    else if (this.#first?.message === error.message) this.#length++;
    else {
      this.#first = error;
      this.#length = 1;
      this.#needed = evidenceNeeded(error.outageAfter, this.#revision, this.#hasSucceeded);
    }
  }

  /** Puts off a record that has not been started, or fails it if it has been put off before. */
  spare(task: Task): void {
    if (task.tries?.[SAT_OUT])
      task.setback = { kind: 'failed', reason: `${this.#first!.message} ${TAKEN_FOR_AN_OUTAGE}` };
    else {
      task.note(SAT_OUT);
      task.setback = { kind: 'deferred', delayMs: SECOND_LOOK_MS };
    }
  }
}
