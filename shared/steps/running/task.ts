import type { Doubt, Doubts } from '../../records/doubts.ts';
import { compareText, type Amount, type Entry } from '../../records/entry.ts';
import type { TableVersion } from '../../records/report.ts';

/** How a record, or one of the records that a flatMap made of it, came out of the steps. */
export interface Ending {
  kind: 'passed' | 'filtered' | 'rejected';
  value: unknown;
  path: string;
  reason: string;
}

export type Setback =
  | { kind: 'failed'; reason: string; failsRun?: boolean }
  /** It comes round again after the delay. `wait` is the count that this adds to, if an error asked for it. */
  | { kind: 'deferred'; delayMs: number; wait?: string | undefined }
  /** There was no time for it. */
  | { kind: 'unfinished' };

/**
 * One record's way through a stage. A setback voids all its endings, so a record that a flatMap has made into
 * several fails, waits and is redriven as a whole, from the start of the stage.
 */
export class Task {
  readonly entry: Entry;
  setback: Setback | undefined;
  tries: Entry['tries'];
  /** What its steps found worth a warning. */
  doubts: Doubt[] | undefined;
  /** What its parts share and is too large to copy for each. */
  uncopied: Set<object> | undefined;
  /** Whether its parts have been under way, which go faster the more slots they get. */
  hasParts = false;
  /** The tables that it was looked up in. */
  tables: TableVersion[] | undefined;
  /** By path, where they differ from those that the record came with. */
  #amounts: Map<string, Amount[]> | undefined;
  #endings: Ending[] | undefined;
  #abort: { reason: unknown } | undefined;
  #controllers: AbortController[] | undefined;
  #hooks: (() => unknown)[] | undefined;
  /** Set once the hooks have run. */
  #onHookError: ((error: unknown) => void) | undefined;

  constructor(entry: Entry) {
    this.entry = entry;
    this.tries = entry.tries;
  }

  get endings(): readonly Ending[] {
    return this.#endings ?? [];
  }

  end(ending: Ending): void {
    // Nearly every record has one ending, and a push onto an empty array makes room for 17.
    if (this.#endings) this.#endings.push(ending);
    else this.#endings = [ending];
  }

  /** Counts something that befell the record. It then goes round again in a new parcel, with that count. */
  note(what: string): void {
    this.keep(what, (this.tries?.[what] ?? 0) + 1);
  }

  keep(what: string, count: number): void {
    // Copied only once, since each of thousands of parts can have counts of its own.
    const own = this.tries && this.tries !== this.entry.tries ? this.tries : { ...this.tries };
    own[what] = count;
    this.tries = own;
  }

  /** Adds its doubts, each once. A record that has not ended has none yet, and a row that the schema rejects none. */
  tellDoubts(all: Doubts): void {
    const { doubts: ofRow, line } = this.entry;
    if (this.setback || !(ofRow ?? this.doubts)) return;
    const own = [...(this.endings[0]?.kind === 'rejected' ? [] : (ofRow ?? [])), ...(this.doubts ?? [])];
    for (const doubt of new Map(own.map((each) => [each.finding + each.advice, each])).values()) all.add(doubt, line);
  }

  /** The amounts that have been read for the record, or for the part of it at this path. */
  amountsAt(path: string): Amount[] | undefined {
    return this.#amounts?.get(path) ?? this.entry.amounts;
  }

  keepAmounts(path: string, amounts: Amount[]): void {
    (this.#amounts ??= new Map()).set(path, amounts);
  }

  sortEndings(): void {
    this.#endings?.sort((a, b) => compareText(a.path, b.path));
  }

  newController(): AbortController {
    const controller = new AbortController();
    if (this.#abort) controller.abort(this.#abort.reason);
    (this.#controllers ??= []).push(controller);
    return controller;
  }

  abort(reason: unknown): void {
    this.#abort = { reason };
    for (const controller of this.#controllers ?? []) controller.abort(reason);
  }

  get aborted(): boolean {
    return this.#abort !== undefined;
  }

  throwIfAborted(): void {
    if (this.#abort) throw this.#abort.reason;
  }

  /** A step that timed out or lost a race can still add a hook after the end. That one runs at once. */
  onEnd(hook: () => unknown): void {
    if (this.#onHookError) void Promise.resolve().then(hook).catch(this.#onHookError);
    else (this.#hooks ??= []).push(hook);
  }

  /** Runs each clean-up hook once, the latest first. */
  cleanUp(onError: (error: unknown) => void): Promise<void> | undefined {
    this.#onHookError = onError;
    const hooks = this.#hooks;
    if (!hooks) return undefined;
    this.#hooks = undefined;

    return (async () => {
      for (const hook of hooks.toReversed()) await Promise.resolve().then(hook).catch(onError);
    })();
  }
}
