import type { Fault } from '../faults/fault.ts';
import type { Faults } from '../faults/faults.ts';
import { failEntries } from '../faults/partial-batch.ts';
import type { Meter } from '../usage.ts';
import type { Call } from './call.ts';
import type { StackCaller } from './callers.ts';
import type { Dispatch } from './gateway.ts';
import { refusal, unsupported, type Reply, type Service } from './reply.ts';

/** Puts the permission check in front of a service. */
export type Guard = (serve: Service, caller: StackCaller) => Service;

const INJECTED = 'The local cloud injected this fault.';

/** The one way from a caller to a service. The stack's calls are disturbed, checked and counted on it. */
export class Dispatcher {
  readonly #faults: Faults;
  readonly #meter: Meter;
  #open: ((routes: { services: Map<string, Service>; guard: Guard }) => void) | undefined;
  // Functions start while the emulators load, and may already call.
  readonly #routes = new Promise<{ services: Map<string, Service>; guard: Guard }>((resolve) => (this.#open = resolve));
  #stateMachineCalls = 0;

  constructor(faults: Faults, meter: Meter) {
    this.#faults = faults;
    this.#meter = meter;
  }

  /** Whether a state machine is in the middle of a call, and so may be about to feed a queue. */
  get busy(): boolean {
    return this.#stateMachineCalls > 0;
  }

  open(services: Record<string, Service>, guard: Guard): void {
    this.#open?.({ services: new Map(Object.entries(services)), guard });
  }

  readonly dispatch: Dispatch = async (call, caller) => {
    const { services, guard } = await this.#routes;
    const serve = services.get(call.service) ?? unsupported;
    if (caller.kind === 'operator') return serve(call);

    const weight = caller.kind === 'state-machine' ? 1 : 0;
    this.#stateMachineCalls += weight;
    return this.#fromStack(call, caller, guard(serve, caller)).finally(() => (this.#stateMachineCalls -= weight));
  };

  async #fromStack(call: Call, caller: StackCaller, serve: Service): Promise<Reply | undefined> {
    const { service, operation, input, bucket, key } = call;
    const { kind, name, environment } = caller;
    const origin = { caller: kind, functionName: kind === 'function' ? name : undefined, environment };
    const fault = await this.#faults.choose({ service, operation, input, bucket, key, ...origin });

    const reply = await this.#attempt(call, serve, fault);
    this.#meter.countCall(call, caller, reply);
    if (fault?.kind === 'cut-body') return reply && this.#cut(reply, fault);
    if (fault) this.#faults.count(fault.kind);

    const kills = fault?.kind === 'kill-before' || fault?.kind === 'kill-after';
    if (kills) caller.kill?.();
    return kills || fault?.kind === 'lost-reply' ? undefined : reply;
  }

  async #attempt(call: Call, serve: Service, fault: Fault | undefined): Promise<Reply | undefined> {
    switch (fault?.kind) {
      case 'throttle':
        return refusal(call.service, 'throttled', INJECTED);
      case 'server-error':
        return refusal(call.service, 'broken', INJECTED);
      case 'deny':
        return refusal(call.service, 'denied', INJECTED);
      case 'partial-batch':
        return failEntries(call, serve, fault.entries);
      case 'kill-before':
        return undefined;
      default:
        return serve(call);
    }
  }

  #cut(reply: Reply, { bytes }: Fault): Reply {
    const length = Buffer.byteLength(reply.body);
    const cutAfter = bytes ?? Math.floor(length / 2);
    if (reply.status >= 300 || cutAfter >= length) return reply;
    this.#faults.count('cut-body');
    return { ...reply, cutAfter };
  }
}
