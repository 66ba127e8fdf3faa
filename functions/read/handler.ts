import type { ReadStage } from '../../shared/pipeline/graph.ts';
import type { Pipeline } from '../../shared/pipeline/pipeline.ts';
import { producerOf } from '../parcels/work.ts';
import { deliver, type Produce } from '../runtime/deliver.ts';
import { feedProducer } from '../runtime/feed.ts';
import { messageHandler } from '../runtime/message-handler.ts';
import { createRuntime, type Runtime } from '../runtime/runtime.ts';
import { uploadsIn } from '../runtime/uploads.ts';
import { beginRun } from './begin-run.ts';
import { Reading } from './reading.ts';
import { unlessUnreadable } from './source-file.ts';
import { takingWhole } from './whole-file.ts';

/** Begins a run for each upload, cuts its file into root parcels, and parses those side by side. */
export function createHandler(pipeline: Pipeline) {
  const runtime = createRuntime(pipeline);
  const stage = pipeline.stageOfKind('read', runtime.stageName);
  const produce = unlessUnreadable((stage.wholeFiles ? takingWhole : parsing)(stage, runtime));

  return messageHandler(runtime, {
    parcel: ({ parcel }, delivery) => deliver(parcel, delivery, produce, runtime),
    async other(event) {
      for (const upload of uploadsIn(event)) await beginRun(upload, runtime);
    },
  });
}

function parsing(stage: ReadStage, runtime: Runtime): Produce {
  const reading = new Reading(stage, runtime);
  return feedProducer(reading.cut, producerOf(reading, runtime), runtime);
}
