import type { MoneyColumn } from '../../formats/schema/money-columns.ts';
import { extendPath } from '../../records/entry.ts';
import { isPromise } from '../../records/errors.ts';
import type { NamedStep } from '../policy.ts';
import { Verdict } from '../step.ts';
import { amountsIn, amountsOfParts } from './amounts.ts';
import { Attempt, type Surroundings } from './attempt.ts';
import type { Task } from './task.ts';
import { withPolicy, type Guard, type RunStep } from './with-policy.ts';

export interface ReadyStep {
  name: string;
  run: RunStep;
  /** Whether it waits for other records to fill a batch. */
  batches?: boolean;
  money?: MoneyColumn[] | undefined;
}

export function readyStep(named: NamedStep, guards: Guard[] = []): ReadyStep {
  const { batching, money } = named.step;
  return { name: named.name, run: withPolicy(named, guards), batches: batching !== undefined, money };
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

function shareAmounts(task: Task, path: string, parts: unknown[]): void {
  const amounts = task.amountsAt(path);
  if (amounts) amountsOfParts(amounts, parts).forEach((own, part) => task.keepAmounts(extendPath(path, part), own));
}

type Walked = PromiseLike<unknown> | undefined;

/** Takes one record through the steps and notes its endings. Sync steps make no promise, which halves their cost. */
export function walker(given: ReadyStep[], around: Surroundings): (task: Task) => Walked {
  const steps = around.money?.notes ? given.map(notingAmounts) : given;
  const lastToBatch = steps.findLastIndex((step) => step.batches);

  function walk(task: Task, from: number, start: unknown, path: string): Walked {
    let value = start;
    for (let index = from; index < steps.length; index++) {
      const step = steps[index]!;
      const before = value;
      value = step.run(before, new Attempt(around, task, step.name, path));
      if (isPromise(value)) return value.then((settled) => follow(task, index, before, settled, path));
      if (value instanceof Verdict) return follow(task, index, before, value, path);
    }
    task.end({ kind: 'passed', value, path, reason: '' });
    return undefined;
  }

  function follow(task: Task, index: number, before: unknown, after: unknown, path: string): Walked {
    task.throwIfAborted();
    if (!(after instanceof Verdict)) return walk(task, index + 1, after, path);

    const { ruling } = after;
    if (ruling.kind === 'skip') return walk(task, index + 1 + ruling.steps, before, path);
    if (ruling.kind === 'many') {
      shareAmounts(task, path, ruling.records);
      if (index < lastToBatch) return walkTogether(task, index + 1, ruling.records, path);
      return walkEach(task, index + 1, ruling.records, 0, path);
    }
    task.end({ kind: ruling.kind, value: before, path, reason: ruling.reason });
    return undefined;
  }

  function walkEach(task: Task, index: number, records: unknown[], from: number, path: string): Walked {
    for (let part = from; part < records.length; part++) {
      const walked = walk(task, index, records[part], extendPath(path, part));
      if (walked) return walked.then(() => walkEach(task, index, records, part + 1, path));
    }
    return undefined;
  }

  /** One after another, the parts of a record could never share a batch. */
  async function walkTogether(task: Task, index: number, records: unknown[], path: string): Promise<void> {
    const walks = records.map(async (record, part) => walk(task, index, record, extendPath(path, part)));
    await Promise.allSettled(walks);
    for (const walked of walks) await walked;
    task.sortEndings();
  }

  return (task) => {
    const { value, path, problem } = task.entry;
    if (problem === undefined) return walk(task, 0, value, path);
    task.end({ kind: 'rejected', value, path, reason: problem });
    return undefined;
  };
}
