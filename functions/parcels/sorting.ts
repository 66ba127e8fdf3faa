import { destinationFinder, type Destination } from '../../shared/pipeline/destinations.ts';
import { gatherRole, usesUp, type Port } from '../../shared/pipeline/graph.ts';
import type { Pipeline } from '../../shared/pipeline/pipeline.ts';
import { casualtyItem } from '../../shared/runs/casualties.ts';
import { noCounts } from '../../shared/runs/commit.ts';
import type { Entry } from '../../shared/runs/entry.ts';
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
  readonly #port: Port;
  /** The gathers at which a record's way ends. */
  readonly #usesUp: Set<string>;
  readonly #find: ReturnType<typeof destinationFinder>;

  constructor(pipeline: Pipeline, stage: string) {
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
    trip.endings.forEach((ending, index) => this.#place(trip.entry, ending, destinations[index]));
  }

  #place({ row, line }: Entry, { kind, value, path, reason }: Ending, destinations: Destination[] = []): void {
    if (kind === 'rejected') {
      this.counts.rejected++;
      this.rejected.push(casualtyItem(this.#stage, { row, line, path, value }, reason));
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
      if (consumer.kind === 'write') append(this.toOutputs, consumer.name, { row, path: own, text });
      else if (consumer.kind !== 'end') {
        append(consumer.kind === 'stage' ? this.toStages : this.toGathers, consumer.name, {
          value,
          row,
          line,
          path: own,
        });
      }
    }

    if (passed) this.counts.out++;
    else this.#filter(discardedFor ?? reason, line);
  }

  #filter(reason: string, line: number): void {
    this.counts.filtered++;
    this.reasons.set(reason, (this.reasons.get(reason) ?? 0) + 1);
    this.trail.note({ kind: 'filtered', name: reason }, line);
  }
}
