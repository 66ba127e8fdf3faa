import { earlyEffects } from '../stages/effects.ts';
import type { Stage } from '../stages/primitives.ts';
import type { Pipeline } from './pipeline.ts';

/** A tolerance reads like a promise that a bad file is not acted on. For these stages it is none. */
export function aheadOfTolerance(stage: Stage, pipeline: Pipeline): string[] {
  if (!pipeline.settings.tolerance || !earlyEffects(pipeline).includes(stage)) return [];
  return [
    'it acts on records as they come, even in a run that then fails its tolerance. To have it wait, make it an ' +
      'ordered sink, or put approveRun() or another gather right before it.',
  ];
}
