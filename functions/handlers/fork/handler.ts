import type { Pipeline } from '../../../shared/pipeline/pipeline.ts';
import { forkTaker } from '../../engine/primitives/fork.ts';
import { queueHandler } from '../../lambda/queue-handler.ts';
import { createRuntime } from '../../lambda/runtime.ts';

/** Hands each parcel to its branches, and joins their results. */
export function createHandler(pipeline: Pipeline) {
  const runtime = createRuntime(pipeline);
  return queueHandler(runtime, forkTaker(runtime));
}
