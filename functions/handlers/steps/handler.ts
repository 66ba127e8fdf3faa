import type { Pipeline } from '../../../shared/pipeline/pipeline.ts';
import { stepsTaker } from '../../engine/primitives/steps.ts';
import { queueHandler } from '../../lambda/queue-handler.ts';
import { createRuntime } from '../../lambda/runtime.ts';

/** Takes each parcel through its stage's steps. */
export function createHandler(pipeline: Pipeline) {
  const runtime = createRuntime(pipeline);
  return queueHandler(runtime, stepsTaker(runtime));
}
