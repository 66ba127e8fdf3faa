import { createHash } from 'node:crypto';
import { measure, type Measured } from './step-metrics.ts';
import type { RunContext, StepContext, StepLogger } from './step.ts';
import type { Trip } from './trip.ts';

/** What all records of one parcel share while their steps run. */
export interface Surroundings {
  run: RunContext;
  logger: StepLogger;
  measured: Measured;
  /** Tells this stage and root parcel from all others, and is the same on every delivery. */
  scope: string;
  /** When no more records are started, in epoch milliseconds. */
  lastStart: number;
  /** When records that are still under way are given up. */
  deadline: number;
  signal: AbortSignal;
}

/** One try of one step on one record. There are millions of these, so everything costly is made on demand. */
export class Attempt implements StepContext {
  readonly #around: Surroundings;
  readonly #trip: Trip;
  readonly #step: string;
  readonly #path: string;
  #controller: AbortController | undefined;

  constructor(around: Surroundings, trip: Trip, step: string, path: string) {
    this.#around = around;
    this.#trip = trip;
    this.#step = step;
    this.#path = path;
  }

  get run(): RunContext {
    return this.#around.run;
  }

  get logger(): StepLogger {
    return this.#around.logger;
  }

  get metric(): StepContext['metric'] {
    return (name, value, unit) => measure(this.#around.measured, name, value, unit);
  }

  get line(): number | null {
    return this.#trip.entry.line || null;
  }

  get attempt(): number {
    return 1 + (this.#trip.tries?.[this.#place] ?? 0);
  }

  get idempotencyKey(): string {
    const identity = `${this.#around.scope}/${this.#trip.entry.row}/${this.#place}`;
    return createHash('sha256').update(identity).digest('hex').slice(0, 32);
  }

  get signal(): AbortSignal {
    return this.#control().signal;
  }

  get cleanUp(): (hook: () => unknown) => void {
    return (hook) => this.#trip.onEnd(hook);
  }

  abort(reason: unknown): void {
    this.#control().abort(reason);
  }

  /** Counts this attempt as spent. */
  next(): Attempt {
    this.#trip.tries = { ...this.#trip.tries, [this.#place]: this.attempt };
    return this.afresh();
  }

  afresh(): Attempt {
    return new Attempt(this.#around, this.#trip, this.#step, this.#path);
  }

  /** How long it may still wait for something before it should leave that to another invocation. */
  get timeLeftMs(): number {
    return this.#around.lastStart - Date.now();
  }

  throwIfOver(): void {
    this.#trip.throwIfAborted();
  }

  get #place(): string {
    return `${this.#path}/${this.#step}`;
  }

  #control(): AbortController {
    this.#controller ??= this.#trip.newController();
    return this.#controller;
  }
}
