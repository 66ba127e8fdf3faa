import type { Step, StepFunction } from '../step.ts';

export function map<T>(change: StepFunction<T, unknown>): Step {
  return { kind: 'map', call: change, conclude: (changed) => changed };
}
