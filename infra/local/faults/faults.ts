import { setTimeout as sleep } from 'node:timers/promises';
import type { Warn } from '../template/stack.ts';
import { applies, type Fault, type FaultKind, type Intercept, type InterceptedCall } from './fault.ts';

const DEFAULT_MS = 50;

/** Asks the hooks for faults, and keeps count of those that are injected. */
export class Faults {
  readonly #hooks: Intercept[];
  readonly #warn: Warn;
  readonly #counts: Record<string, number> = {};

  constructor(hooks: Intercept[], warn: Warn) {
    this.#hooks = hooks;
    this.#warn = warn;
  }

  /** The first fault that a hook gives. A delay is over when this returns; the rest is up to the caller. */
  async choose(call: InterceptedCall): Promise<(Fault & { ms: number }) | undefined> {
    for (const hook of this.#hooks) {
      const choice = await this.#ask(hook, call);
      if (!choice) continue;
      const chosen = typeof choice === 'string' ? { kind: choice } : choice;
      const fault = { ...chosen, ms: chosen.ms ?? DEFAULT_MS };
      if (!applies(fault.kind, call)) {
        this.#warn(`The fault "${fault.kind}" cannot happen to ${call.service} ${call.operation}, and is ignored.`);
        continue;
      }
      if (fault.kind === 'delay') await sleep(fault.ms, undefined, { ref: false });
      return fault;
    }
    return undefined;
  }

  count(kind: FaultKind): void {
    this.#counts[kind] = (this.#counts[kind] ?? 0) + 1;
  }

  counts(): Record<string, number> {
    return { ...this.#counts };
  }

  async #ask(hook: Intercept, call: InterceptedCall) {
    try {
      return await hook(call);
    } catch (error) {
      this.#warn(`intercept threw on ${call.service} ${call.operation}: ${String(error)}`);
      return undefined;
    }
  }
}
