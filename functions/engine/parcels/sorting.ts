import type { Port } from '../../../shared/graph/edges.ts';
import { unitsOf } from '../../../shared/ledger/output-units.ts';
import type { Item } from '../../../shared/ledger/pieces.ts';
import type { ResultBuilder } from '../../../shared/ledger/result.ts';
import { TurnLog } from '../../../shared/ledger/turns.ts';
import { bareMoneyDoubts, type MoneyFlow } from '../../../shared/pipeline/money-flow.ts';
import type { Pipeline } from '../../../shared/pipeline/pipeline.ts';
import { targetFinder, type Target } from '../../../shared/pipeline/routing.ts';
import type { Entry, Refused } from '../../../shared/records/entry.ts';
import { messageOf } from '../../../shared/records/errors.ts';
import { rowsOfPart } from '../../../shared/records/source-rows.ts';
import type { Ending, Task } from '../../../shared/steps/running/task.ts';

function append<T>(lists: Map<string, T[]>, name: string, item: T): void {
  const list = lists.get(name);
  if (list) list.push(item);
  else lists.set(name, [item]);
}

/** The records that came through a stage's steps, counted, and sorted by where they go. */
export class Sorting {
  readonly toStages = new Map<string, Entry[]>();
  readonly toGathers = new Map<string, Entry[]>();
  readonly toOutputs = new Map<string, Item[]>();
  readonly rejected: Refused[] = [];
  readonly turns = new TurnLog();
  readonly #result: ResultBuilder;
  readonly #money: MoneyFlow | undefined;
  readonly #port: Port;
  readonly #find: ReturnType<typeof targetFinder>;

  constructor(result: ResultBuilder, pipeline: Pipeline, money: MoneyFlow | undefined) {
    this.#result = result;
    this.#money = money;
    this.#port = pipeline.stage(result.commit.stage).port;
    this.#find = targetFinder(pipeline);
  }

  /** Takes all that came of a record, or fails the record and takes nothing. */
  add(task: Task): void {
    let targets: (Target[] | undefined)[];
    try {
      targets = task.endings.map(({ kind, value, path }) =>
        kind === 'passed' ? this.#find(this.#port, value, path) : undefined,
      );
    } catch (error) {
      task.setback = { kind: 'failed', reason: messageOf(error) };
      return;
    }

    const { counts } = this.#result.commit;
    counts.in++;
    counts.added += task.endings.length - 1;
    task.endings.forEach((ending, index) => this.#place(task, ending, index, targets[index]));
  }

  #place(task: Task, { kind, value: ended, path, reason }: Ending, part: number, targets: Target[] = []): void {
    const { row, line } = task.entry;
    const sources = rowsOfPart(task.entry.sources, part, task.endings.length);
    if (kind === 'rejected')
      return void this.rejected.push({ entry: { row, line, path, value: ended, sources }, reason });

    const result = this.#result;
    let passed = false;
    let discardedFor: string | undefined;
    for (const { consumer, path: own, value, text } of targets) {
      if (consumer.kind === 'discard') {
        discardedFor ??= consumer.reason;
        continue;
      }
      passed = true;
      this.turns.note(consumer, line);
      if (consumer.kind === 'write' || consumer.kind === 'end') result.commit.arrived = true;
      if (consumer.kind === 'end') result.note('end', '', task.entry, value, own);
      else if (consumer.kind === 'write') {
        result.note('write', consumer.name, task.entry, value, own);
        append(this.toOutputs, consumer.name, {
          row,
          path: own,
          text,
          units: this.#unitsFor(consumer.name, value, task, path),
        });
      } else {
        const amounts = this.#money?.passesOn ? task.amountsAt(path) : undefined;
        append(consumer.kind === 'stage' ? this.toStages : this.toGathers, consumer.name, {
          value,
          row,
          line,
          path: own,
          amounts,
          sources,
        });
      }
    }

    if (passed) result.commit.counts.out++;
    else {
      result.filter(discardedFor ?? reason, { row, line, path, value: ended });
      this.turns.note({ kind: 'filtered', name: discardedFor ?? reason }, line);
    }
  }

  /** An output without a schema holds bare numbers. Its reader is told their units, or the report warns. */
  #unitsFor(output: string, value: unknown, task: Task, path: string): string | undefined {
    if (!this.#money) return undefined;
    for (const doubt of bareMoneyDoubts(this.#money, output, value)) (task.doubts ??= []).push(doubt);
    return this.#money.unitsWanted.includes(output) ? unitsOf(value, task.amountsAt(path) ?? []) : undefined;
  }
}
