import type { Pipeline } from '../../../shared/pipeline/pipeline.ts';
import { Reading } from '../../engine/primitives/reading.ts';
import { sourceTaker } from '../../engine/primitives/source.ts';
import { queueHandler } from '../../lambda/queue-handler.ts';
import { createRuntime } from '../../lambda/runtime.ts';

/** Begins a run for each upload, cuts it into root parcels, and reads those side by side. */
export function createHandler(pipeline: Pipeline) {
  const runtime = createRuntime(pipeline);
  return queueHandler(runtime, sourceTaker(runtime, Reading));
}
