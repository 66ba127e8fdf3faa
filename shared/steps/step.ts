import type { Readable } from 'node:stream';
import type { MoneyColumn } from '../formats/schema/money-columns.ts';
import type { Needs } from '../graph/description.ts';
import type { BlobRef } from '../records/blob-ref.ts';
import type { Awaitable } from '../records/errors.ts';
import type { MetricUnit } from './step-metrics.ts';

export type BlobContent = string | Uint8Array | AsyncIterable<Uint8Array>;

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
  /**
   * The same on every retry and redrive, unless a gather makes a different record. It is unique to this run, record
   * and step, unless the step's option `idempotencyKey` takes it from the record.
   */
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

/** One kind of step. Your function gives a result; `conclude` says what that result does to the record. */
export interface Step {
  kind: string;
  call(record: unknown, context: StepContext): unknown;
  /** Returns the record's next value, or a {@link Verdict}. */
  conclude(result: unknown, record: unknown): unknown;
  /** With this, `call` takes many records and gives a result, or an error, for each. */
  batching?: Batching;
  /** Gives a result that needs no call, and so passes no guard. */
  shortcut?(record: unknown, context: StepContext): { result: unknown } | undefined;
  /** `call` leaves its record as it is, so no copy has to be kept for a later call. */
  readsOnly?: boolean;
  /** It is there to act on another system, so a tolerance and a gap before it matter. */
  hasEffect?: boolean;
  /** What it gives has the numbers that it got, so an amount of money keeps its unit. */
  keepsNumbers?: boolean;
  /** It only decides which way the record goes. */
  tests?: boolean;
  /** What the stack has to give its function. */
  needs?: Needs | undefined;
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
  /** Present when the object that the step was handed no longer stands for the record. */
  readonly about: { record: unknown } | undefined;

  constructor(ruling: Ruling, about?: { record: unknown }) {
    this.ruling = ruling;
    this.about = about;
  }
}
