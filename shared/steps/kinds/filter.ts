import { Verdict, type Step, type StepFunction } from '../step.ts';

export function filter<T>(keep: StepFunction<T, boolean>, reason: string): Step {
  const filtered = new Verdict({ kind: 'filtered', reason });
  return { kind: 'filter', call: keep, conclude: (kept, record) => (kept ? record : filtered) };
}
