import { Verdict, type Step, type StepFunction } from '../step.ts';

export function filter<T>(keep: StepFunction<T, boolean>, reason: string): Step {
  const filtered = new Verdict({ kind: 'filtered', reason });
  return {
    kind: 'filter',
    tests: true,
    keepsNumbers: true,
    call: keep,
    conclude: (kept, record) => (kept ? record : filtered),
  };
}
