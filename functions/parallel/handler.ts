import type { Pipeline } from '../../shared/pipeline/pipeline.ts';
import type { Child } from '../../shared/runs/commit.ts';
import { ResultBuilder } from '../../shared/runs/result.ts';
import { producerOf } from '../parcels/work.ts';
import { deliver, type Produce } from '../runtime/deliver.ts';
import { messageHandler } from '../runtime/message-handler.ts';
import { createRuntime } from '../runtime/runtime.ts';
import { recombining } from './recombining.ts';

/** Sends each parcel to every branch, and to itself for when they are done. All of these share one cargo. */
export function createHandler(pipeline: Pipeline) {
  const runtime = createRuntime(pipeline);
  const stage = pipeline.stageOfKind('parallel', runtime.stageName);
  const recombine = producerOf(recombining(stage, runtime), runtime);

  const fork: Produce = async (parcel) => {
    const { records, lines, root, gathers, sole } = parcel;
    const result = new ResultBuilder(parcel);
    const shared = { records, lines, root, span: result.store(await runtime.work.unload(parcel.cargo)) };
    const branches = Object.values(stage.branches).map((name): Child => ({
      ...shared,
      stage: name,
      gathers: [],
      sole: [],
      branch: true,
    }));
    result.commit.children = [
      ...branches,
      { ...shared, stage: stage.name, gathers, sole, after: [...branches.keys()] },
    ];
    return result.build();
  };

  return messageHandler(runtime, {
    parcel: ({ parcel }, delivery) => deliver(parcel, delivery, parcel.after ? recombine : fork, runtime),
  });
}
