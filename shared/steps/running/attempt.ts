import { createHash } from 'node:crypto';
import { BlobRef } from '../../records/blob-ref.ts';
import { copyOf } from '../../records/copies.ts';
import type { Doubt } from '../../records/doubts.ts';
import { hasOrigin, type Amount, type Entry, type Position } from '../../records/entry.ts';
import type { TableVersion } from '../../records/report.ts';
import type { RunContext, StepContext, StepLogger } from '../step.ts';
import { measure, type Measured } from '../step-metrics.ts';
import type { StepServices } from './step-services.ts';
import type { Task } from './task.ts';

/** The time that an invocation has for records. */
export interface TimeLimits {
  /** When no more records are started, in epoch milliseconds. */
  lastStart: number;
  /** When records that are still under way are given up. */
  deadline: number;
  signal: AbortSignal;
}

/** What all records of one parcel share while their steps run. */
export interface Surroundings extends TimeLimits {
  run: RunContext;
  logger: StepLogger;
  measured: Measured;
  uses: unknown;
  services: StepServices;
  /** Whether a stage before this one reads money, and whether this one has to know the amounts that were read. */
  money?: { arrives: boolean; notes: boolean } | undefined;
  /**
   * Tell this run and stage, and this root parcel, from all others. They are the same on every delivery. `lasting`
   * tells the stage from all others, and is the same in every run.
   */
  scope: { stage: string; root: string; lasting: string };
  /** Decodes the parcel's records afresh, as they came to the stage. */
  originals: () => Entry[];
  /** Its records must be started in their order. */
  inOrder?: boolean | undefined;
  /** The run began in format 1, whose reasons name a sink's step in place of the sink. */
  reasonsNameSteps?: boolean;
}

/** One try of one step on one record. There are millions of these, so everything costly is made on demand. */
export class Attempt implements StepContext {
  readonly #around: Surroundings;
  readonly #task: Task;
  readonly #step: string;
  readonly #path: string;
  #controller: AbortController | undefined;
  #batch: Attempt[] | undefined;
  #identity: string | undefined;

  constructor(around: Surroundings, task: Task, step: string, path: string) {
    this.#around = around;
    this.#task = task;
    this.#step = step;
    this.#path = path;
  }

  get run(): RunContext {
    return this.#around.run;
  }

  get logger(): StepLogger {
    return this.#around.logger;
  }

  get uses(): unknown {
    return this.#around.uses;
  }

  get services(): StepServices {
    return this.#around.services;
  }

  get metric(): StepContext['metric'] {
    return (name, value, unit) => measure(this.#around.measured, name, value, unit);
  }

  get line(): number | null {
    return this.#task.entry.line || null;
  }

  get position(): Position {
    return this.#task.entry;
  }

  get attempt(): number {
    return 1 + (this.#task.tries?.[this.#place] ?? 0);
  }

  get idempotencyKey(): string {
    const { stage, root, lasting } = this.#around.scope;
    if (this.#identity !== undefined) return keyFrom(`${lasting}/${this.#identity}`);
    const record = hasOrigin(this.#path) ? '' : `${root}/${this.#task.entry.row}`;
    return keyFrom(`${stage}/${record}/${this.#place}`);
  }

  /** Has the idempotency key come from this in place of the run and the record's place. */
  identify(identity: string): void {
    this.#identity = identity;
  }

  get idempotencyKeys(): string[] {
    return (this.#batch ?? [this]).map((attempt) => attempt.idempotencyKey);
  }

  get signal(): AbortSignal {
    return this.#control().signal;
  }

  get cleanUp(): (hook: () => unknown) => void {
    return (hook) => this.#task.onEnd(hook);
  }

  get open(): StepContext['open'] {
    return (blob) => {
      if (!(blob instanceof BlobRef)) throw new TypeError('open() takes a blob that came from files() or store().');
      this.throwIfOver();
      const stream = this.services.openBlob(blob);
      this.#task.onEnd(() => stream.destroy());
      return stream;
    };
  }

  get store(): StepContext['store'] {
    return (content, contentType) => this.services.storeBlob(content, contentType);
  }

  /** Undefined when no money has been read on the record's way. */
  get amounts(): Amount[] | undefined {
    return this.#task.amountsAt(this.#path) ?? (this.#around.money?.arrives ? [] : undefined);
  }

  addAmounts(amounts: Amount[]): void {
    this.#task.keepAmounts(this.#path, [...(this.amounts ?? []), ...amounts]);
  }

  /** Has the run's report warn of this, unless the record fails or goes round again. */
  doubt(doubt: Doubt): void {
    (this.#task.doubts ??= []).push(doubt);
  }

  /** Has the run's report name this version of a table, unless the record fails or goes round again. */
  noteTable(table: TableVersion): void {
    if (!this.#task.tables) this.#task.tables = [table];
    else if (!this.#task.tables.includes(table)) this.#task.tables.push(table);
  }

  /** The largest batch that the record may join, once it has been in one that threw. */
  get batchLimit(): number | undefined {
    return this.#task.tries?.[`${this.#place}/batch`];
  }

  limitBatch(size: number): void {
    this.#task.keep(`${this.#place}/batch`, size);
  }

  /** How often the record has waited at this step because an error asked for it, in the process or in the queue. */
  get waits(): number {
    const { tries } = this.#task;
    return (tries?.[`${this.#place}/paused`] ?? 0) + (tries?.[this.#waitsInQueue] ?? 0);
  }

  noteAskedWait(): void {
    this.#task.note(`${this.#place}/paused`);
  }

  /** What to throw for a wait that an error has asked for, and that is left to the queue. */
  askedDeferral(delayMs: number): Deferral {
    return new Deferral(delayMs, this.#waitsInQueue);
  }

  /** The same object for all attempts in one delivery of a parcel. */
  get delivery(): object {
    return this.#around;
  }

  get reasonsNameSteps(): boolean {
    return this.#around.reasonsNameSteps === true;
  }

  copyOf<T>(record: T): T {
    return copyOf(record, this.#task.uncopied, this.#task);
  }

  /** A record that stood in line did not have the whole invocation, and so is not known to be too slow. */
  noteWait(): void {
    this.#task.note('stood in line');
  }

  /** The context of one call for all of these. */
  leading(batch: Attempt[]): Attempt {
    const leader = this.afresh();
    leader.#batch = batch;
    return leader;
  }

  abort(reason: unknown): void {
    this.#control().abort(reason);
  }

  /** Counts this attempt as spent. */
  next(): Attempt {
    this.#task.note(this.#place);
    return this.afresh();
  }

  afresh(): Attempt {
    const fresh = new Attempt(this.#around, this.#task, this.#step, this.#path);
    fresh.#identity = this.#identity;
    return fresh;
  }

  /** How long it may still wait for something before it should leave that to another invocation. */
  get timeLeftMs(): number {
    return this.#around.lastStart - Date.now();
  }

  get isOver(): boolean {
    return this.#task.aborted;
  }

  throwIfOver(): void {
    this.#task.throwIfAborted();
  }

  get #place(): string {
    return `${this.#path}/${this.#step}`;
  }

  get #waitsInQueue(): string {
    return `${this.#step}/waits`;
  }

  #control(): AbortController {
    this.#controller ??= this.#task.newController();
    return this.#controller;
  }
}

function keyFrom(text: string): string {
  return createHash('sha256').update(text).digest('hex').slice(0, 32);
}

/** The record is to come round again, through the queue. */
export class Deferral extends Error {
  override readonly name = 'Deferral';
  readonly delayMs: number;
  /** Present when an error asked for the wait: the name under which such waits are counted. */
  readonly wait: string | undefined;

  constructor(delayMs: number, wait?: string) {
    super('The record goes round again.');
    this.delayMs = delayMs;
    this.wait = wait;
  }
}
