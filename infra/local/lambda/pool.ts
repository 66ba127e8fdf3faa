import type { LambdaFunction } from './function.ts';
import { Instance, type Hosting } from './instance.ts';

/** A short invocation frees its instance sooner than another one starts, so a backlog has to last this long. */
const PATIENCE_MS = 150;

/** The warm instances of one function. Its limit is its own, so no function can starve another. */
export class Pool {
  readonly lambda: LambdaFunction;
  readonly #hosting: Hosting;
  readonly #limit: number;
  readonly #instances = new Set<Instance>();
  readonly #waiting: ((instance: Instance) => void)[] = [];
  #free: Instance[] = [];
  #starting = false;
  #firstStart: Promise<boolean> | undefined;
  #growth: NodeJS.Timeout | undefined;
  #closed = false;

  constructor(lambda: LambdaFunction, hosting: Hosting, maxInstances: number) {
    this.lambda = lambda;
    this.#hosting = hosting;
    this.#limit = Math.min(maxInstances, lambda.reservedConcurrency);
  }

  get starting(): boolean {
    return this.#starting;
  }

  /** Whether its first instance came up. Undefined until one is asked for. */
  get firstStart(): Promise<boolean> | undefined {
    return this.#firstStart;
  }

  /** Sees to it that one instance is ready, or on its way. */
  warm(): void {
    if (this.#instances.size === 0) this.#grow();
  }

  /** Gives whichever instance is ready first. After a failed start-up that is a dead one, whose invocation fails. */
  acquire(): Promise<Instance> {
    this.#free = this.#free.filter(({ alive }) => alive);
    const free = this.#free.pop();
    if (free) return Promise.resolve(free);
    return new Promise((resolve) => {
      this.#waiting.push(resolve);
      this.#plan();
    });
  }

  release(instance: Instance): void {
    if (instance.alive) this.#offer(instance);
  }

  close(): void {
    this.#closed = true;
    this.#waiting.length = 0;
    clearTimeout(this.#growth);
  }

  #offer(instance: Instance): void {
    const next = this.#waiting.shift();
    if (next) next(instance);
    else if (instance.alive) this.#free.push(instance);
  }

  #plan(): void {
    if (this.#waiting.length === 0 || this.#closed) return;
    this.warm();
    // The timer survives a waiter being served, so that a backlog of short invocations also gets more instances.
    this.#growth ??= setTimeout(() => {
      this.#growth = undefined;
      if (this.#waiting.length > 0) this.#grow();
    }, PATIENCE_MS);
  }

  #grow(): void {
    if (this.#closed || this.#starting || this.#instances.size >= this.#limit) return;
    const instance = new Instance(this.lambda, this.#hosting);
    this.#instances.add(instance);
    this.#starting = true;
    this.#firstStart ??= instance.started;
    void instance.started.then(() => {
      this.#starting = false;
      clearTimeout(this.#growth);
      this.#growth = undefined;
      this.#offer(instance);
      this.#plan();
    });
    void instance.ended.then(() => {
      this.#instances.delete(instance);
      this.#plan();
    });
  }
}
