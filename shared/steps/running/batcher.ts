import { Rejection, waitAskedBy } from '../../records/errors.ts';
import type { Batching } from '../step.ts';
import { Deferral, type Attempt } from './attempt.ts';
import { BatchSize } from './batch-size.ts';
import type { Held } from './held.ts';
import { CallRecord, evidenceNeeded, Outage, scattered } from './outage.ts';

interface Waiting {
  held: Held;
  attempt: Attempt;
  since: number;
  resolve: (result: unknown) => void;
  reject: (error: unknown) => void;
}

const LONG_WAIT_MS = 1000;
/** A batch and both its halves. One bad record cannot make them all throw. */
const THROWS_TO_SUSPECT = 3;

export interface BatchCaller {
  /** Gives one result for each record. An `Error` among them is that record's alone. */
  call(records: unknown[], attempt: Attempt): unknown;
  /** Whether the step's policy gives a record another attempt after this error. */
  retries(error: unknown, attempt: Attempt): boolean;
  /** How many records have to fail alone before a batch that throws is no longer halved. */
  outageAfter: number;
}

/**
 * Gathers the records that reach a step into calls for many. To the step's policy each record still has attempts of
 * its own. When a whole call throws and no retry is left, the batch is halved until the record at fault is alone.
 * While no call succeeds, scattered records are tried alone first, and halving goes on only if one of them passes.
 */
export class Batcher {
  readonly #batching: Batching;
  readonly #caller: BatchCaller;
  readonly #size: BatchSize;
  readonly #queue: Waiting[] = [];
  readonly #records = new WeakMap<object, CallRecord>();
  #underWay = 0;
  #timer: NodeJS.Timeout | undefined;

  constructor(batching: Batching, caller: BatchCaller) {
    this.#batching = batching;
    this.#caller = caller;
    this.#size = new BatchSize(batching.size);
  }

  add(held: Held, attempt: Attempt): Promise<unknown> {
    return new Promise((resolve, reject) => {
      this.#queue.push({ held, attempt, since: Date.now(), resolve, reject });
      // Records often come in one burst, and no clock should cut that in two.
      this.#pump({ byClock: false });
    });
  }

  #pump({ byClock } = { byClock: true }): void {
    const { maxWaitMs, atOnce } = this.#batching;
    for (let first = this.#queue[0]; first; first = this.#queue[0]) {
      if (this.#underWay === atOnce) {
        if (first.attempt.timeLeftMs > 0) return this.#wakeIn(first.attempt.timeLeftMs);
        // A record that only stood in line must not be taken for one that is too slow.
        for (const { reject } of this.#queue.splice(0)) reject(new Deferral(0));
        break;
      }
      const { batchLimit } = first.attempt;
      const size = batchLimit ?? this.#size.next;
      const waitMs = first.since + maxWaitMs - Date.now();
      if (this.#queue.length < size && (waitMs > 0 || !byClock)) return this.#wakeIn(Math.max(0, waitMs));

      const batch = this.#queue.slice(0, size);
      const stranger = batch.findIndex(({ attempt }) => attempt.batchLimit !== batchLimit);
      this.#clearTimer();
      void this.#send(this.#queue.splice(0, stranger < 0 ? size : stranger), batchLimit ? undefined : size);
    }
    this.#clearTimer();
  }

  #wakeIn(ms: number): void {
    this.#timer ??= setTimeout(() => this.#pumpNow(), ms);
  }

  #clearTimer(): void {
    clearTimeout(this.#timer);
    this.#timer = undefined;
  }

  /** @param fullSize the size at which the call says something about throughput */
  async #send(taken: Waiting[], fullSize: number | undefined): Promise<void> {
    for (const { attempt, reject } of taken) if (attempt.isOver) reject(new Deferral(0));
    const batch = taken.filter(({ attempt }) => !attempt.isOver);
    if (batch.length === 0) return;
    const longAgo = Date.now() - this.#batching.maxWaitMs - LONG_WAIT_MS;
    for (const { attempt, since } of batch) if (since < longAgo) attempt.noteWait();

    const began = performance.now();
    const measure = (done: number) => {
      if (batch.length === fullSize) this.#size.note(fullSize, done, performance.now() - began);
    };
    // A call that ignores its signal may never end, and must not keep its place from later parcels.
    const leader = batch[0]!.attempt.leading(batch.map(({ attempt }) => attempt));
    const givenUp = new Promise<never>((_, reject) => {
      leader.signal.addEventListener('abort', () => reject(leader.signal.reason));
    });

    this.#underWay++;
    try {
      const records = batch.map(({ held }) => held.forCall());
      const results = (await Promise.race([givenUp, this.#callWith(records, leader)])) as unknown[];
      measure(batch.length);
      this.#callsOf(leader).answered();
      batch.forEach(({ resolve, reject }, index) =>
        (results[index] instanceof Error ? reject : resolve)(results[index]),
      );
    } catch (error) {
      if (!(error instanceof Deferral)) measure(0);
      this.#afterThrow(batch, error);
    }
    this.#underWay--;
    this.#pumpNow();
  }

  async #callWith(records: unknown[], leader: Attempt): Promise<unknown> {
    return this.#caller.call(records, leader);
  }

  #afterThrow(batch: Waiting[], error: unknown): void {
    const isNoFault = error instanceof Deferral || waitAskedBy(error) !== undefined;
    const isSpent = ({ attempt }: Waiting) => !isNoFault && !attempt.isOver && !this.#caller.retries(error, attempt);
    const spent = batch.filter(isSpent);
    const suspects = new Set(batch.length > 1 ? spent : []);
    for (const waiting of batch) if (!suspects.has(waiting)) waiting.reject(error);
    if (spent.length === 0) return;

    const calls = this.#callsOf(spent[0]!.attempt);
    // A rejection is an answer: the service is there.
    if (error instanceof Rejection) calls.answered();
    else {
      calls.threw++;
      if (batch.length === 1) calls.failedAlone++;
    }
    if (suspects.size > 0) void this.#narrow([...suspects], Math.ceil(batch.length / 2), error);
  }

  /** Has the records of a batch that threw called in halves, unless the fault turns out not to be with them. */
  async #narrow(suspects: Waiting[], half: number, error: unknown): Promise<void> {
    const { attempt: first } = suspects[0]!;
    const calls = this.#callsOf(first);
    const { outageAfter } = this.#caller;
    const left = new Set(suspects);
    for (const { attempt } of suspects) attempt.limitBatch(half);

    for (const probe of outageAfter === Infinity ? [] : scattered(suspects)) {
      if (calls.threw < THROWS_TO_SUSPECT) break;
      left.delete(probe);
      const failure = await this.#tryAlone(probe);
      const isOutage = calls.failedAlone >= evidenceNeeded(outageAfter, first.run.revision, calls.hasSucceeded);
      if (failure instanceof Deferral || isOutage) {
        for (const { reject } of left) reject(failure instanceof Deferral ? failure : new Outage(error));
        return;
      }
    }
    this.#queue.unshift(...left);
    if (left.size < suspects.length) this.#pumpNow();
  }

  /** Gives the error, if there is one. */
  #tryAlone(probe: Waiting): Promise<unknown> {
    return new Promise((done) => {
      probe.attempt.limitBatch(1);
      this.#queue.unshift({
        ...probe,
        resolve(result) {
          probe.resolve(result);
          done(undefined);
        },
        reject(error) {
          probe.reject(error);
          done(error);
        },
      });
      this.#pumpNow();
    });
  }

  #pumpNow(): void {
    this.#clearTimer();
    this.#pump();
  }

  #callsOf({ delivery }: Attempt): CallRecord {
    if (!this.#records.has(delivery)) this.#records.set(delivery, new CallRecord());
    return this.#records.get(delivery)!;
  }
}
