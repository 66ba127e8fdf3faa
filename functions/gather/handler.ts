import type { Pipeline } from '../../shared/pipeline/pipeline.ts';
import type { Gathering } from '../../shared/steps/gathering.ts';
import { plainWork, producerOf } from '../parcels/work.ts';
import { deliver } from '../runtime/deliver.ts';
import { feedProducer, type Cut } from '../runtime/feed.ts';
import { messageHandler } from '../runtime/message-handler.ts';
import { createRuntime, type Runtime } from '../runtime/runtime.ts';
import { grouping } from './grouping.ts';
import { orderedWork, ordering } from './ordering.ts';
import { releasing } from './releasing.ts';
import { timedBatching } from './timed-batching.ts';
import { transforming } from './transforming.ts';

/** Reads what was committed for it, as a reduce does, and cuts that into root parcels of its own. */
export function createHandler(pipeline: Pipeline) {
  const runtime = createRuntime(pipeline);
  const stage = pipeline.stageOfKind('gather', runtime.stageName);
  const { gathering } = stage;
  const passOn =
    gathering.how === 'order'
      ? producerOf(orderedWork(gathering, stage, runtime), runtime)
      : producerOf(plainWork([], 1, runtime), runtime);
  const produce = feedProducer(cutOf(gathering, runtime), passOn, runtime);

  return messageHandler(runtime, { parcel: ({ parcel }, delivery) => deliver(parcel, delivery, produce, runtime) });
}

function cutOf(gathering: Gathering, runtime: Runtime): Cut {
  switch (gathering.how) {
    case 'group':
      return grouping(gathering, runtime);
    case 'timed':
      return timedBatching(gathering, runtime);
    case 'transform':
      return transforming(gathering.transform, runtime);
    case 'release':
      return releasing(gathering.summary, runtime);
    case 'order':
      return ordering(gathering, runtime);
  }
}
