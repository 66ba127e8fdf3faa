import type { DeclaredStep } from '../policy.ts';
import { Verdict, type Step, type StepFunction } from '../step.ts';

/** Lays both arms out in one list, so that their steps are named, retried and guarded like any others. */
export function when<T>(test: StepFunction<T, boolean>, arms: [DeclaredStep[], DeclaredStep[]], options: object) {
  const [chosen, otherwise] = arms;
  const pastOtherwise = otherwise.length === 0 ? [] : [{ step: skip(otherwise.length), options: {} }];
  const pastChosen = new Verdict({ kind: 'skip', steps: chosen.length + pastOtherwise.length });
  const step: Step = {
    kind: 'when',
    tests: true,
    keepsNumbers: true,
    call: test,
    conclude: (passed, record) => (passed ? record : pastChosen),
  };
  return [{ step, options }, ...chosen, ...pastOtherwise, ...otherwise];
}

function skip(steps: number): Step {
  const verdict = new Verdict({ kind: 'skip', steps });
  return {
    kind: 'otherwise',
    tests: true,
    keepsNumbers: true,
    readsOnly: true,
    shortcut: () => ({ result: verdict }),
    call: () => verdict,
    conclude: () => verdict,
  };
}
