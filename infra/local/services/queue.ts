import { EventEmitter } from 'node:events';
import type { SqsStore } from './fauxqs.ts';

type StoredQueue = ReturnType<SqsStore['createQueue']>;
export type Message = Parameters<StoredQueue['enqueue']>[0];

/** One receipt of a message. */
export interface Delivery {
  message: Message;
  receiptHandle: string;
  /** When the message becomes visible again, unless someone changes its visibility. */
  visibilityDeadline: number;
}

export interface QueueOptions {
  timeScale: number;
  /** Asked once for each new message. */
  shouldDouble(): boolean;
}

/** A fauxqs queue that says when it changes, so that nobody has to poll it. */
export class Queue extends EventEmitter<{ change: [] }> {
  readonly arn: string;
  readonly #stored: StoredQueue;
  readonly #store: SqsStore;
  readonly #add: (message: Message) => void;
  #announcement: NodeJS.Immediate | undefined;
  #nextDue: NodeJS.Timeout | undefined;
  #closed = false;

  constructor(stored: StoredQueue, store: SqsStore, options: QueueOptions) {
    super();
    this.setMaxListeners(0);
    this.arn = stored.arn;
    this.#stored = stored;
    this.#store = store;

    const enqueue = stored.enqueue.bind(stored);
    this.#add = (message) => {
      enqueue(message);
      this.changed();
    };
    // Sends, topic subscriptions, bucket events and dead letters all arrive through this one method.
    stored.enqueue = (message) => {
      const isNew = message.approximateReceiveCount === 0;
      if (isNew && message.delayUntil) {
        message.delayUntil = message.sentTimestamp + (message.delayUntil - message.sentTimestamp) * options.timeScale;
      }
      this.#add(message);
      if (isNew && options.shouldDouble()) this.#add({ ...message });
    };
  }

  get visible(): number {
    this.#stored.processTimers();
    return Number(this.#stored.getAttribute('ApproximateNumberOfMessages'));
  }

  get inFlight(): number {
    return this.#stored.inflightMessages.size;
  }

  get defaultWaitSeconds(): number {
    return Number(this.#stored.getAttribute('ReceiveMessageWaitTimeSeconds'));
  }

  /** Messages that are out of receives move to the dead-letter queue instead of coming back. */
  receive(max: number): Delivery[] {
    const before = this.visible;
    const received = this.#stored.dequeue(max, undefined, (arn) => this.#store.getQueueByArn(arn));
    if (received.length > 0 || this.visible !== before) this.changed();
    return received.flatMap(({ ReceiptHandle }) => {
      const entry = this.#stored.inflightMessages.get(ReceiptHandle);
      return entry ? [{ ...entry }] : [];
    });
  }

  delete({ receiptHandle }: Delivery): void {
    this.#stored.deleteMessage(receiptHandle);
    this.changed();
  }

  /** Whether the receiver has set a visibility timeout of its own. */
  wasRescheduled({ receiptHandle, visibilityDeadline }: Delivery): boolean {
    return this.#stored.inflightMessages.get(receiptHandle)?.visibilityDeadline !== visibilityDeadline;
  }

  /** Makes the message visible again within `ms`. */
  returnWithin({ receiptHandle }: Delivery, ms: number): void {
    const entry = this.#stored.inflightMessages.get(receiptHandle);
    if (entry) entry.visibilityDeadline = Math.min(entry.visibilityDeadline, Date.now() + ms);
    this.changed();
  }

  /** Undoes the receipt. After `ms` the message joins the back of the queue. */
  putBack(delivery: Delivery, ms: number): void {
    delivery.message.approximateReceiveCount--;
    this.returnWithin(delivery, ms);
  }

  /** Adds a second copy with the same ID, which deleting the first does not remove. */
  duplicate({ message }: Delivery): void {
    this.#add({ ...message, approximateReceiveCount: message.approximateReceiveCount - 1 });
  }

  changed(): void {
    if (this.#closed) return;
    this.#announcement ??= setImmediate(() => {
      this.#announcement = undefined;
      this.#stored.processTimers();
      this.#wakeWhenDue();
      this.emit('change');
    });
  }

  close(): void {
    this.#closed = true;
    clearImmediate(this.#announcement);
    clearTimeout(this.#nextDue);
  }

  #wakeWhenDue(): void {
    const { delayed, inflight } = this.#stored.inspectMessages();
    let due = Infinity;
    for (const { delayUntil = 0 } of delayed) due = Math.min(due, delayUntil);
    for (const { visibilityDeadline } of inflight) due = Math.min(due, visibilityDeadline);
    clearTimeout(this.#nextDue);
    if (due < Infinity) this.#nextDue = setTimeout(() => this.changed(), Math.max(1, due - Date.now()));
  }
}
