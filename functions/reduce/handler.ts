import type { Pipeline } from '../../shared/pipeline/pipeline.ts';
import { plainWork, producerOf } from '../parcels/work.ts';
import { deliver } from '../runtime/deliver.ts';
import { feedProducer } from '../runtime/feed.ts';
import { messageHandler } from '../runtime/message-handler.ts';
import { createRuntime } from '../runtime/runtime.ts';
import { totalling } from './totalling.ts';

/** Starts once all its input is committed. What it makes of that input goes on as new root parcels. */
export function createHandler(pipeline: Pipeline) {
  const runtime = createRuntime(pipeline);
  const stage = pipeline.stageOfKind('reduce', runtime.stageName);
  const passOn = producerOf(plainWork([], 1, runtime), runtime);
  const produce = feedProducer(totalling(stage, runtime), passOn, runtime);

  return messageHandler(runtime, { parcel: ({ parcel }, delivery) => deliver(parcel, delivery, produce, runtime) });
}
