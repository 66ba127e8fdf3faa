import { Verdict } from './step.ts';
import type { Trip } from './trip.ts';

/** What one branch of `parallel` made of a record. */
export type BranchAnswer =
  { kind: 'passed'; value: unknown } | { kind: 'filtered' | 'rejected' | 'failed'; reason: string };

export function answerOf({ endings }: Trip): BranchAnswer {
  const [only, another] = endings;
  if (!only || another) return { kind: 'failed', reason: 'A branch must give one value for each record.' };
  return only.kind === 'passed' ? { kind: only.kind, value: only.value } : { kind: only.kind, reason: only.reason };
}

/** A record that one branch turns down is not worth a redrive for another, so failures count last. */
export function recombine(record: unknown, answers: [branch: string, answer: BranchAnswer][]): unknown {
  const values: [string, unknown][] = [];
  for (const kind of ['rejected', 'filtered', 'failed', 'passed']) {
    for (const [branch, answer] of answers) {
      if (answer.kind !== kind) continue;
      if (answer.kind === 'passed') values.push([branch, answer.value]);
      else if (answer.kind === 'filtered') return new Verdict({ kind: answer.kind, reason: answer.reason });
      else if (answer.kind === 'failed') throw new Error(`Branch "${branch}": ${answer.reason}`);
      else return new Verdict({ kind: answer.kind, reason: `Branch "${branch}": ${answer.reason}` });
    }
  }
  return { ...(record as object), ...Object.fromEntries(values) };
}
