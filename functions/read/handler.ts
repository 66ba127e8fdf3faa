import { createFileReader } from '../../shared/formats/file-reader.ts';
import type { Pipeline } from '../../shared/pipeline/pipeline.ts';
import { producerOf } from '../parcels/work.ts';
import { deliver } from '../runtime/deliver.ts';
import { feedProducer } from '../runtime/feed.ts';
import { messageHandler } from '../runtime/message-handler.ts';
import { createRuntime } from '../runtime/runtime.ts';
import { uploadsIn } from '../runtime/uploads.ts';
import { beginRun } from './begin-run.ts';
import { Reading } from './reading.ts';
import { unlessUnreadable } from './source-file.ts';

/** Begins a run for each upload, cuts its file into root parcels, and parses those side by side. */
export function createHandler(pipeline: Pipeline) {
  const runtime = createRuntime(pipeline);
  const { schema, options } = pipeline.stageOfKind('read', runtime.stageName);
  const reading = new Reading(createFileReader(schema, options), runtime);
  const produce = unlessUnreadable(feedProducer(reading.cut, producerOf(reading, runtime), runtime));

  return messageHandler(runtime, {
    parcel: ({ parcel }, delivery) => deliver(parcel, delivery, produce, runtime),
    async other(event) {
      for (const upload of uploadsIn(event)) await beginRun(upload, runtime);
    },
  });
}
