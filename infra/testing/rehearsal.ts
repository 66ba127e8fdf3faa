import { destinationFinder } from '../../shared/pipeline/destinations.ts';
import { formAt, type Stage } from '../../shared/pipeline/graph.ts';
import type { Pipeline } from '../../shared/pipeline/pipeline.ts';
import { copyOf } from '../../shared/runs/encoding.ts';
import type { Entry } from '../../shared/runs/entry.ts';
import { inOrder } from '../../shared/runs/pieces.ts';
import { messageOf } from '../../shared/steps/step.ts';
import type { Trip } from '../../shared/steps/trip.ts';
import type { RehearsalOptions, RehearsalResult } from './rehearsal-types.ts';
import { reasonOf, rehearseStage, type Scene } from './rehearse-stage.ts';
import { StepRunner } from './step-runner.ts';

type Fate = 'filtered' | 'rejected' | 'failed';

/** Takes an array through a pipeline's own steps, one stage after another. It has no queues, parcels or ledger. */
export class Rehearsal {
  readonly #scene: Scene;
  readonly #lists = new Map<string, Entry[]>();
  readonly #casualties: (Entry & { fate: Fate; stage: string; reason: string })[] = [];

  constructor(pipeline: Pipeline, options: RehearsalOptions) {
    let rows = 0;
    const entryOf = (value: unknown, line: number) => ({ value, row: rows++, line, path: '' });
    this.#scene = { pipeline, runner: new StepRunner(pipeline, options), decide: options.decide, entryOf };
  }

  /** Gives what the stage passes on. */
  async ofStage(stage: Stage, records: readonly unknown[]): Promise<unknown[]> {
    const trips = await rehearseStage(stage, this.#entriesOf(records), this.#scene);
    return trips.flatMap((trip) => this.#passedOf(stage, trip)).map(({ value }) => value);
  }

  async from(source: Stage, records: readonly unknown[]): Promise<void> {
    const { stages, reach } = this.#scene.pipeline;
    const feeds = reach.feedsFrom(source.name);
    this.#listOf(`stage ${source.name}`).push(...this.#entriesOf(records));

    for (const stage of stages) {
      const entries = inOrder(this.#listOf(`stage ${stage.name}`));
      if (entries.length === 0 && !feeds.includes(stage.name)) continue;
      for (const trip of await rehearseStage(stage, entries, this.#scene)) this.#sendOn(stage, trip);
    }
  }

  get result(): RehearsalResult {
    const { outputs, stages } = this.#scene.pipeline;
    const valuesOf = (list: string, name: string) => [
      name,
      inOrder(this.#listOf(`${list} ${name}`)).map(({ value }) => value),
    ];
    const sinks = stages.filter((stage) => stage.port.consumers[0]?.kind === 'end' && !('branchOf' in stage));
    const listed = (wanted: Fate) =>
      inOrder(this.#casualties.filter(({ fate }) => fate === wanted)).map(({ line, stage, reason, value }) => ({
        line: line || null,
        stage,
        reason,
        as: formAt(stage, this.#scene.pipeline),
        record: value,
      }));
    return {
      outputs: Object.fromEntries(outputs.map(({ name }) => valuesOf('write', name))),
      sunk: Object.fromEntries(sinks.map(({ name }) => valuesOf('end', name))),
      filtered: listed('filtered'),
      rejected: listed('rejected'),
      failed: listed('failed'),
    };
  }

  #entriesOf(records: readonly unknown[]): Entry[] {
    return records.map((record, index) => this.#scene.entryOf(record, index + 1));
  }

  #passedOf({ name: stage }: Stage, trip: Trip): Entry[] {
    if (trip.setback) this.#casualties.push({ ...trip.entry, fate: 'failed', stage, reason: reasonOf(trip) });
    return (trip.setback ? [] : trip.endings).flatMap(({ kind, value, path, reason }) => {
      if (kind !== 'passed') this.#casualties.push({ ...trip.entry, value, path, fate: kind, stage, reason });
      return kind === 'passed' ? [{ ...trip.entry, value, path, amounts: trip.amountsAt(path) }] : [];
    });
  }

  #sendOn(stage: Stage, trip: Trip): void {
    const find = destinationFinder(this.#scene.pipeline);
    const before = this.#casualties.length;
    const sendings: [list: string, entry: Entry][] = [];
    try {
      for (const entry of this.#passedOf(stage, trip)) {
        const destinations = find(stage.port, entry.value, entry.path);
        const reasons = destinations.flatMap(({ consumer }) => (consumer.kind === 'discard' ? [consumer.reason] : []));
        if (reasons.length === destinations.length) {
          this.#casualties.push({ ...entry, fate: 'filtered', stage: stage.name, reason: reasons[0]! });
        }
        for (const { consumer, path } of destinations) {
          if (consumer.kind === 'end') sendings.push([`end ${stage.name}`, entry]);
          else if (consumer.kind === 'write') sendings.push([`write ${consumer.name}`, { ...entry, path }]);
          else if (consumer.kind !== 'discard') sendings.push([`stage ${consumer.name}`, copyOf({ ...entry, path })]);
        }
      }
      for (const [list, entry] of sendings) this.#listOf(list).push(entry);
    } catch (error) {
      this.#casualties.length = before;
      this.#casualties.push({ ...trip.entry, fate: 'failed', stage: stage.name, reason: messageOf(error) });
    }
  }

  #listOf(name: string): Entry[] {
    if (!this.#lists.has(name)) this.#lists.set(name, []);
    return this.#lists.get(name)!;
  }
}
