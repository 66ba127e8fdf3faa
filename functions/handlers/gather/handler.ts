import type { Pipeline } from '../../../shared/pipeline/pipeline.ts';
import { gatherTaker } from '../../engine/primitives/gather.ts';
import { queueHandler } from '../../lambda/queue-handler.ts';
import { createRuntime } from '../../lambda/runtime.ts';

/** Reads what was committed for it, and cuts that into root parcels of its own. */
export function createHandler(pipeline: Pipeline) {
  const runtime = createRuntime(pipeline);
  return queueHandler(runtime, gatherTaker(runtime));
}
