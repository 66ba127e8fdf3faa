import type { Step, StepFunction } from '../step.ts';

export function tap<T>(effect: StepFunction<T, unknown>): Step {
  return { kind: 'tap', hasEffect: true, keepsNumbers: true, call: effect, conclude: (_, record) => record };
}
