import type { MoneyColumn } from '../../formats/schema/money-columns.ts';
import { extendPath, type Position } from '../../records/entry.ts';
import { isPromise } from '../../records/errors.ts';
import type { NamedStep } from '../policy.ts';
import { Verdict } from '../step.ts';
import { amountsIn, amountsOfParts } from './amounts.ts';
import { Attempt, type Surroundings } from './attempt.ts';
import { separated } from './shared-parts.ts';
import { sideBySide } from './side-by-side.ts';
import type { Slots } from './slots.ts';
import type { Task } from './task.ts';
import { withPolicy, type Guard, type RunStep } from './with-policy.ts';

export interface ReadyStep {
  name: string;
  run: RunStep;
  /** Whether it waits for other records to fill a batch. */
  batches?: boolean;
  /** Whether the user's code gets the record itself, and so can change it. */
  changes?: boolean;
  /** Whether it only decides which way the record goes. */
  tests?: boolean;
  money?: MoneyColumn[] | undefined;
}

export function readyStep(named: NamedStep, guards: Guard[] = []): ReadyStep {
  const { tests = false, batching, readsOnly, money } = named.step;
  const traits = { batches: batching !== undefined, changes: !readsOnly, tests };
  return { name: named.name, run: withPolicy(named, guards), ...traits, money };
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
export function walker(given: ReadyStep[], around: Surroundings, slots: Slots): (task: Task) => Walked {
  const steps = around.money?.notes ? given.map(notingAmounts) : given;
  const lastToBatch = steps.findLastIndex((step) => step.batches);
  const lastToChange = steps.findLastIndex((step) => step.changes);
  const firstToWork = [...steps.map((step) => step.tests === true), false].indexOf(false);
  let originals: Map<string, unknown> | undefined;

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

  function follow(task: Task, index: number, handed: unknown, after: unknown, path: string): Walked {
    task.throwIfAborted();
    if (!(after instanceof Verdict)) return walk(task, index + 1, after, path);

    const { ruling, about } = after;
    const record = about ? about.record : handed;
    if (ruling.kind === 'skip') return walk(task, index + 1 + ruling.steps, record, path);
    if (ruling.kind === 'many') return walkParts(task, index, ruling.records, path);

    // A step may have changed the record before it threw. Where it is the first to work, the parcel has it as it was.
    const isInParcel = ruling.kind === 'rejected' && !about && steps[index]!.changes && index <= firstToWork;
    task.end({ kind: ruling.kind, value: isInParcel ? originalOf(task.entry) : record, path, reason: ruling.reason });
    return undefined;
  }

  function originalOf({ row, path }: Position): unknown {
    originals ??= new Map(around.originals().map((entry) => [`${entry.row} ${entry.path}`, entry.value]));
    return originals.get(`${row} ${path}`);
  }

  function walkParts(task: Task, index: number, records: unknown[], path: string): Walked {
    shareAmounts(task, path, records);
    const mayClash = index < lastToChange && records.length > 1;
    const { parts, check } = mayClash ? separated(records, task, steps[index]!.name) : { parts: records };
    const walkPart = (part: number) => walk(task, index + 1, parts[part], extendPath(path, part));

    for (let part = 0; part < parts.length; part++) {
      const walked = walkPart(part);
      if (!walked) continue;
      task.hasParts = true;
      const rest = { from: part + 1, to: parts.length, walkPart, goOnPastDeferral: index < lastToBatch };
      return sideBySide(walked, rest, slots).then(() => {
        task.sortEndings();
        check?.();
      });
    }
    check?.();
    return undefined;
  }

  return (task) => {
    const { value, path, problem } = task.entry;
    if (problem === undefined) return walk(task, 0, value, path);
    task.end({ kind: 'rejected', value, path, reason: problem });
    return undefined;
  };
}
