import type { Pipeline } from '../../../shared/pipeline/pipeline.ts';
import { finishTaker } from '../../engine/ending/finish.ts';
import { finisherOf } from '../../lambda/ending.ts';
import { queueHandler } from '../../lambda/queue-handler.ts';
import { createRuntime } from '../../lambda/runtime.ts';

/** Ends, stops, watches and redrives runs. */
export function createHandler(pipeline: Pipeline) {
  const runtime = createRuntime(pipeline);
  return queueHandler(runtime, finishTaker(finisherOf(runtime), runtime));
}
