import type { MoneyColumn } from '../formats/schema/money-columns.ts';
import { amountsIn, amountsOfParts } from '../runs/amounts.ts';
import { extendPath } from '../runs/entry.ts';
import { Attempt, type Surroundings } from './attempt.ts';
import type { PlannedStep } from './policy.ts';
import { isPromise, Verdict } from './step.ts';
import type { Trip } from './trip.ts';
import { withPolicy, type Gate, type RunStep } from './with-policy.ts';

export interface ReadyStep {
  name: string;
  run: RunStep;
  /** Whether it waits for other records to fill a batch. */
  batches?: boolean;
  money?: MoneyColumn[] | undefined;
}

export function readyStep(planned: PlannedStep, gates: Gate[] = []): ReadyStep {
  const { batching, money } = planned.step;
  return { name: planned.name, run: withPolicy(planned, gates), batches: batching !== undefined, money };
}

function notingAmounts(step: ReadyStep): ReadyStep {
  const { run, money } = step;
  if (!money?.length) return step;
  const note = (value: unknown, attempt: Attempt) => {
    if (!(value instanceof Verdict)) attempt.addAmounts(amountsIn(value, money));
    return value;
  };
  return {
    ...step,
    run(record, attempt) {
      const value = run(record, attempt);
      return isPromise(value) ? value.then((settled) => note(settled, attempt)) : note(value, attempt);
    },
  };
}

function shareAmounts(trip: Trip, path: string, parts: unknown[]): void {
  const amounts = trip.amountsAt(path);
  if (amounts) amountsOfParts(amounts, parts).forEach((own, part) => trip.keepAmounts(extendPath(path, part), own));
}

type Walked = PromiseLike<unknown> | undefined;

/** Takes one record through the steps and notes its endings. Sync steps make no promise, which halves their cost. */
export function walker(given: ReadyStep[], around: Surroundings): (trip: Trip) => Walked {
  const steps = around.money?.notes ? given.map(notingAmounts) : given;
  const lastToBatch = steps.findLastIndex((step) => step.batches);

  function walk(trip: Trip, from: number, start: unknown, path: string): Walked {
    let value = start;
    for (let index = from; index < steps.length; index++) {
      const step = steps[index]!;
      const before = value;
      value = step.run(before, new Attempt(around, trip, step.name, path));
      if (isPromise(value)) return value.then((settled) => follow(trip, index, before, settled, path));
      if (value instanceof Verdict) return follow(trip, index, before, value, path);
    }
    trip.end({ kind: 'passed', value, path, reason: '' });
    return undefined;
  }

  function follow(trip: Trip, index: number, before: unknown, after: unknown, path: string): Walked {
    trip.throwIfAborted();
    if (!(after instanceof Verdict)) return walk(trip, index + 1, after, path);

    const { ruling } = after;
    if (ruling.kind === 'skip') return walk(trip, index + 1 + ruling.steps, before, path);
    if (ruling.kind === 'many') {
      shareAmounts(trip, path, ruling.records);
      if (index < lastToBatch) return walkTogether(trip, index + 1, ruling.records, path);
      return walkEach(trip, index + 1, ruling.records, 0, path);
    }
    trip.end({ kind: ruling.kind, value: before, path, reason: ruling.reason });
    return undefined;
  }

  function walkEach(trip: Trip, index: number, records: unknown[], from: number, path: string): Walked {
    for (let part = from; part < records.length; part++) {
      const walked = walk(trip, index, records[part], extendPath(path, part));
      if (walked) return walked.then(() => walkEach(trip, index, records, part + 1, path));
    }
    return undefined;
  }

  /** One after another, the parts of a record could never share a batch. */
  async function walkTogether(trip: Trip, index: number, records: unknown[], path: string): Promise<void> {
    const walks = records.map(async (record, part) => walk(trip, index, record, extendPath(path, part)));
    await Promise.allSettled(walks);
    for (const walked of walks) await walked;
    trip.sortEndings();
  }

  return (trip) => {
    const { value, path, problem } = trip.entry;
    if (problem === undefined) return walk(trip, 0, value, path);
    trip.end({ kind: 'rejected', value, path, reason: problem });
    return undefined;
  };
}
