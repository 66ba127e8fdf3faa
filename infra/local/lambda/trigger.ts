import { randomUUID } from 'node:crypto';
import type { Faults } from '../faults/faults.ts';
import type { Delivery, Queue } from '../services/queue.ts';
import type { Meter } from '../usage.ts';
import type { Instance, Outcome } from './instance.ts';
import type { Pool } from './pool.ts';
import { reportedFailures, sqsEvent } from './sqs-event.ts';

export interface TriggerSettings {
  enabled: boolean;
  batchSize: number;
  windowSeconds: number;
  maximumConcurrency: number | undefined;
  reportsFailures: boolean;
}

export interface TriggerOptions {
  meter: Meter;
  faults: Faults;
  /** How soon a message comes back when its function has not dealt with it. */
  returnMs: number;
}

const MESSAGES_PER_CALL = 10;
const MAX_EVENT_BYTES = 6_000_000;

/** An event source mapping: feeds one queue's messages to one function. */
export class Trigger {
  readonly uuid = randomUUID();
  readonly queue: Queue;
  readonly pool: Pool;
  readonly #options: TriggerOptions;
  #settings: TriggerSettings;
  #running = 0;
  #acquiring = false;
  #windowEnds: number | undefined;

  constructor(queue: Queue, pool: Pool, settings: TriggerSettings, options: TriggerOptions) {
    this.queue = queue;
    this.pool = pool;
    this.#settings = settings;
    this.#options = options;
    queue.on('change', () => this.#poll());
    queue.changed();
  }

  get settings(): TriggerSettings {
    return this.#settings;
  }

  get idle(): boolean {
    return this.#running === 0 && (!this.#settings.enabled || this.queue.visible + this.queue.inFlight === 0);
  }

  update(settings: TriggerSettings): void {
    this.#settings = settings;
    this.queue.changed();
  }

  #hasWork(): boolean {
    const { enabled, maximumConcurrency = Infinity } = this.#settings;
    return enabled && this.#running < maximumConcurrency && this.queue.visible > 0;
  }

  /** Whether the batching window, which opens with the first message, is still open and the batch not yet full. */
  #isGathering(): boolean {
    const { windowSeconds, batchSize } = this.#settings;
    if (windowSeconds === 0) return false;
    if (this.#windowEnds === undefined) {
      this.#windowEnds = Date.now() + windowSeconds * 1000;
      setTimeout(() => this.queue.changed(), windowSeconds * 1000 + 5).unref();
    }
    if (this.queue.visible < batchSize && Date.now() < this.#windowEnds) return true;
    this.#windowEnds = undefined;
    return false;
  }

  /** Messages are received only once an instance is ready, so waiting for one spends no visibility. */
  #poll(): void {
    if (this.#acquiring || !this.#hasWork() || this.#isGathering()) return;
    this.#acquiring = true;
    void this.pool.acquire().then(async (instance) => {
      this.#acquiring = false;
      const deliveries = this.#hasWork() ? this.#receive() : [];
      if (deliveries.length === 0) return this.pool.release(instance);

      this.#running++;
      this.#poll();
      this.#settle(deliveries, await this.#deliver(deliveries, instance));
      this.#running--;
      this.pool.release(instance);
      this.queue.changed();
    });
  }

  #receive(): Delivery[] {
    const batch: Delivery[] = [];
    let bytes = 0;
    while (batch.length < this.#settings.batchSize && bytes < MAX_EVENT_BYTES) {
      const received = this.queue.receive(Math.min(MESSAGES_PER_CALL, this.#settings.batchSize - batch.length));
      if (received.length === 0) break;
      const bytesBefore = bytes;
      for (const delivery of received) {
        bytes += Buffer.byteLength(delivery.message.body);
        if (bytes < MAX_EVENT_BYTES) batch.push(delivery);
        else this.queue.putBack(delivery, 0);
      }
      this.#options.meter.count('sqs', 'ReceiveMessage', bytes - bytesBefore);
    }
    return batch;
  }

  /** Gives no outcome when the messages have gone back to the queue. */
  async #deliver(deliveries: Delivery[], instance: Instance): Promise<Outcome | undefined> {
    const { faults, meter } = this.#options;
    const { name: functionName, variables: environment } = this.pool.lambda;
    const input = sqsEvent(deliveries, this.queue.arn);
    const call = { service: 'lambda', operation: 'Invoke', caller: 'trigger', functionName, environment } as const;
    const fault = await faults.choose({ ...call, input });
    if (fault) faults.count(fault.kind);

    switch (fault?.kind) {
      case 'reorder':
        for (const delivery of deliveries) this.queue.putBack(delivery, fault.ms);
        return undefined;
      case 'throttle':
      case 'server-error':
        return { kind: 'threw' };
      case 'duplicate':
        for (const delivery of deliveries) this.queue.duplicate(delivery);
        break;
      case 'kill-before':
        instance.kill();
    }

    meter.count('lambda', 'Invoke');
    const outcome = await instance.invoke(input);
    if (fault?.kind === 'kill-after') instance.kill();
    return fault?.kind === 'kill-after' || fault?.kind === 'lost-reply' ? { kind: 'died' } : outcome;
  }

  #settle(deliveries: Delivery[], outcome: Outcome | undefined): void {
    if (!outcome) return;
    // The replacement starts while the messages are still hidden.
    if (outcome.kind === 'died') this.pool.warm();

    const failed = new Set(this.#failures(deliveries, outcome));
    for (const delivery of deliveries) {
      if (!failed.has(delivery)) this.queue.delete(delivery);
      else if (outcome.kind === 'died' || !this.queue.wasRescheduled(delivery)) {
        this.queue.returnWithin(delivery, this.#options.returnMs);
      }
    }
    for (let left = deliveries.length - failed.size; left > 0; left -= MESSAGES_PER_CALL) {
      this.#options.meter.count('sqs', 'DeleteMessageBatch');
    }
  }

  #failures(deliveries: Delivery[], outcome: Outcome): Delivery[] {
    if (outcome.kind !== 'returned') return deliveries;
    return this.#settings.reportsFailures ? reportedFailures(outcome.result, deliveries) : [];
  }
}
