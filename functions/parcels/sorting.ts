import { destinationFinder, type Destination } from '../../shared/pipeline/destinations.ts';
import { formAt, gatherRole, usesUp, type Port } from '../../shared/pipeline/graph.ts';
import { bareMoneyDoubts, type MoneyFlow } from '../../shared/pipeline/money-flow.ts';
import type { Pipeline } from '../../shared/pipeline/pipeline.ts';
import { casualtyItem } from '../../shared/runs/casualties.ts';
import { noCounts } from '../../shared/runs/commit.ts';
import type { Entry, RecordForm } from '../../shared/runs/entry.ts';
import { unitsOf } from '../../shared/runs/fed-units.ts';
import type { Item } from '../../shared/runs/pieces.ts';
import { Trail } from '../../shared/runs/trail.ts';
import { messageOf } from '../../shared/steps/step.ts';
import type { Ending, Trip } from '../../shared/steps/trip.ts';

function append<T>(lists: Map<string, T[]>, name: string, item: T): void {
  const list = lists.get(name);
  if (list) list.push(item);
  else lists.set(name, [item]);
}

/** The records that came through a stage's steps, sorted by where they go. */
export class Sorting {
  readonly counts = noCounts();
  readonly toStages = new Map<string, Entry[]>();
  readonly toGathers = new Map<string, Entry[]>();
  readonly toOutputs = new Map<string, Item[]>();
  readonly rejected: Item[] = [];
  readonly reasons = new Map<string, number>();
  readonly trail = new Trail();
  arrived = false;
  readonly #stage: string;
  readonly #holds: RecordForm;
  readonly #money: MoneyFlow | undefined;
  readonly #port: Port;
  /** The gathers at which a record's way ends. */
  readonly #usesUp: Set<string>;
  readonly #find: ReturnType<typeof destinationFinder>;

  constructor(pipeline: Pipeline, stage: string, money: MoneyFlow | undefined) {
    this.#holds = formAt(stage, pipeline);
    this.#money = money;
    this.#stage = stage;
    this.#port = pipeline.stage(stage).port;
    const ends = pipeline.stages.filter((each) => usesUp(gatherRole(each)));
    this.#usesUp = new Set(ends.map(({ name }) => name));
    this.#find = destinationFinder(pipeline);
  }

  /** Takes all that came of a record, or fails the record and takes nothing. */
  add(trip: Trip): void {
    let destinations: (Destination[] | undefined)[];
    try {
      destinations = trip.endings.map(({ kind, value, path }) =>
        kind === 'passed' ? this.#find(this.#port, value, path) : undefined,
      );
    } catch (error) {
      trip.setback = { kind: 'failed', reason: messageOf(error) };
      return;
    }

    this.counts.in++;
    this.counts.added += trip.endings.length - 1;
    trip.endings.forEach((ending, index) => this.#place(trip, ending, destinations[index]));
  }

  #place(trip: Trip, { kind, value, path, reason }: Ending, destinations: Destination[] = []): void {
    const { row, line } = trip.entry;
    if (kind === 'rejected') {
      this.counts.rejected++;
      this.rejected.push(casualtyItem(this.#stage, { row, line, path, value }, reason, this.#holds));
      return;
    }

    let passed = false;
    let discardedFor: string | undefined;
    for (const { consumer, path: own, text } of destinations) {
      if (consumer.kind === 'discard') {
        discardedFor ??= consumer.reason;
        continue;
      }
      passed = true;
      this.arrived ||= consumer.kind === 'gather' ? this.#usesUp.has(consumer.name) : consumer.kind !== 'stage';
      this.trail.note(consumer, line);
      if (consumer.kind === 'write')
        append(this.toOutputs, consumer.name, {
          row,
          path: own,
          text,
          units: this.#unitsFor(consumer.name, value, trip, path),
        });
      else if (consumer.kind !== 'end') {
        append(consumer.kind === 'stage' ? this.toStages : this.toGathers, consumer.name, {
          value,
          row,
          line,
          path: own,
          amounts: this.#money?.passesOn ? trip.amountsAt(path) : undefined,
        });
      }
    }

    if (passed) this.counts.out++;
    else this.#filter(discardedFor ?? reason, line);
  }

  /** An output without a schema holds bare numbers. Its reader is told their units, or the report warns. */
  #unitsFor(output: string, value: unknown, trip: Trip, path: string): string | undefined {
    if (!this.#money) return undefined;
    for (const doubt of bareMoneyDoubts(this.#money, output, value)) (trip.doubts ??= []).push(doubt);
    return this.#money.fed.includes(output) ? unitsOf(value, trip.amountsAt(path) ?? []) : undefined;
  }

  #filter(reason: string, line: number): void {
    this.counts.filtered++;
    this.reasons.set(reason, (this.reasons.get(reason) ?? 0) + 1);
    this.trail.note({ kind: 'filtered', name: reason }, line);
  }
}
