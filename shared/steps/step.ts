import type { Readable } from 'node:stream';
import { inspect } from 'node:util';
import type { MoneyColumn } from '../formats/schema/money-columns.ts';
import type { BlobRef } from './blob-ref.ts';
import type { MetricUnit } from './step-metrics.ts';
import type { BlobContent, ObjectName, Outlet } from './step-services.ts';

export type Awaitable<T> = T | PromiseLike<T>;

export interface StepLogger {
  debug(message: string, ...fields: Record<string, unknown>[]): void;
  info(message: string, ...fields: Record<string, unknown>[]): void;
  warn(message: string, ...fields: Record<string, unknown>[]): void;
  error(message: string, ...fields: Record<string, unknown>[]): void;
}

export interface RunContext {
  id: string;
  /** 1, and one more for each redrive. */
  revision: number;
  source: { bucket: string; key: string; bytes: number };
}

export interface StepContext<Uses = unknown> {
  /** Fires when the step times out, the function nears its deadline, or the run is stopped. */
  readonly signal: AbortSignal;
  /** Writes JSON lines that carry the run's ID and the stage. */
  readonly logger: StepLogger;
  /** Adds a value to a CloudWatch metric of this stage. The unit is `Count` unless one is given. */
  readonly metric: (name: string, value: number, unit?: MetricUnit) => void;
  readonly run: RunContext;
  /** The resources and run context that the stage names under `uses`. */
  readonly uses: Uses;
  /** Unique to this run, record and step, and the same on every retry and redrive. */
  readonly idempotencyKey: string;
  /** Where the record starts in its file; null for the result of a reduce. */
  readonly line: number | null;
  /** 1, and one more for each retry under the step's policy. */
  readonly attempt: number;
  /** Has `hook` called and awaited once this record's steps are over, whether they ended or were aborted. */
  readonly cleanUp: (hook: () => unknown) => void;
  /** Streams a blob. The stream is closed when this record's steps are over, however they end. */
  readonly open: (blob: BlobRef) => Readable;
  /** Keeps bytes in the work bucket, and gives a reference that a record can carry. */
  readonly store: (content: BlobContent, contentType?: string) => Promise<BlobRef>;
}

export type StepFunction<In, Out, Uses = unknown> = (record: In, context: StepContext<Uses>) => Awaitable<Out>;

export interface Batching {
  size: { min: number; max: number };
  maxWaitMs: number;
  atOnce: number;
}

/** One kind of step. Your function gives an answer; `conclude` says what that answer does to the record. */
export interface Step {
  kind: string;
  call(record: unknown, context: StepContext): unknown;
  /** Returns the record's next value, or a {@link Verdict}. */
  conclude(answer: unknown, record: unknown): unknown;
  /** With this, `call` takes many records and gives an answer, or an error, for each. */
  batching?: Batching;
  /** Gives an answer that needs no call, and so passes no gate. */
  shortcut?(record: unknown): { answer: unknown } | undefined;
  /** What the stack has to let its function read or fill. */
  reads?: ObjectName;
  outlet?: Outlet;
  /** Where the record that it gives has money that a schema has read. */
  money?: MoneyColumn[];
  /** Whether it has to find out the unit of a number that it reads as money. */
  asksUnit?: boolean;
}

type Ruling =
  | { kind: 'filtered' | 'rejected'; reason: string }
  | { kind: 'many'; records: unknown[] }
  | { kind: 'skip'; steps: number };

/** What a step concludes when the record does not simply go on. */
export class Verdict {
  readonly ruling: Ruling;

  constructor(ruling: Ruling) {
    this.ruling = ruling;
  }
}

/**
 * Throw this from a step to say that the record is bad data. It is rejected with this reason, and never retried.
 *
 * @example
 * if (!customer) throw new Rejection(`There is no customer ${order.customerId}.`);
 */
export class Rejection extends Error {
  override readonly name = 'Rejection';
}

export function isPromise(value: unknown): value is PromiseLike<unknown> {
  return typeof (value as Partial<PromiseLike<unknown>> | null | undefined)?.then === 'function';
}

const LONGEST_REASON = 2000;

/** Anything can be thrown, even a value that cannot be turned into text. */
export function messageOf(error: unknown): string {
  try {
    const text = error instanceof Error ? error.message || error.name : error;
    return (typeof text === 'string' ? text : inspect(text, { breakLength: Infinity })).slice(0, LONGEST_REASON);
  } catch {
    return 'an error that cannot be shown';
  }
}
