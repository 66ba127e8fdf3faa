import type { Pipeline } from '../../../shared/pipeline/pipeline.ts';
import { connectExecutions } from '../../../shared/services/step-functions.ts';
import { waitTaker } from '../../engine/primitives/wait.ts';
import { queueHandler } from '../../lambda/queue-handler.ts';
import { createRuntime } from '../../lambda/runtime.ts';

/** Asks about each record, and passes it on once it is decided. */
export function createHandler(pipeline: Pipeline) {
  const runtime = createRuntime(pipeline);
  return queueHandler(runtime, waitTaker(runtime, connectExecutions({})));
}
