import type { Pipeline } from '../../../shared/pipeline/pipeline.ts';
import { connectExecutions } from '../../../shared/services/step-functions.ts';
import { answerTaker } from '../../engine/primitives/answers.ts';
import { queueHandler } from '../../lambda/queue-handler.ts';
import { createRuntime } from '../../lambda/runtime.ts';

/** Takes decisions from an outside system. */
export function createHandler(pipeline: Pipeline) {
  const runtime = createRuntime(pipeline);
  return queueHandler(runtime, answerTaker(runtime, connectExecutions({})));
}
