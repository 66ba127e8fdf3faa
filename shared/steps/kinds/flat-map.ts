import { Verdict, type Step, type StepFunction } from '../step.ts';

const NOTHING = new Verdict({ kind: 'filtered', reason: 'flatMap gave no records' });

export function flatMap<T>(expand: StepFunction<T, Iterable<unknown>>): Step {
  return {
    kind: 'flatMap',
    call: expand,
    conclude(result) {
      if (!isList(result)) throw new TypeError('flatMap must return an array or another iterable of records.');
      const records = [...result];
      return records.length === 0 ? NOTHING : new Verdict({ kind: 'many', records });
    },
  };
}

/** A string is iterable too, but nobody means one record for each of its letters. */
function isList(value: unknown): value is Iterable<unknown> {
  return typeof value === 'object' && value !== null && Symbol.iterator in value;
}
