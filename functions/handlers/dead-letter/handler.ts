import type { Pipeline } from '../../../shared/pipeline/pipeline.ts';
import { deadLetterTaker } from '../../engine/ending/dead-letters.ts';
import { finisherOf } from '../../lambda/ending.ts';
import { queueHandler } from '../../lambda/queue-handler.ts';
import { createRuntime } from '../../lambda/runtime.ts';

/** Takes every stage's dead letters. */
export function createHandler(pipeline: Pipeline) {
  const runtime = createRuntime(pipeline);
  return queueHandler(runtime, deadLetterTaker(finisherOf(runtime), runtime));
}
