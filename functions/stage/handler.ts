import type { Pipeline } from '../../shared/pipeline/pipeline.ts';
import { decodeEntries } from '../../shared/runs/encoding.ts';
import { Verdict } from '../../shared/steps/step.ts';
import { producerOf, type Work } from '../parcels/work.ts';
import { deliver } from '../runtime/deliver.ts';
import { messageHandler } from '../runtime/message-handler.ts';
import { createRuntime } from '../runtime/runtime.ts';
import { isDropped } from '../runtime/seats.ts';
import { gatedStep } from './gated-step.ts';

export function createHandler(pipeline: Pipeline) {
  const runtime = createRuntime(pipeline);
  const { name, steps, inFlight, uses } = pipeline.stageOfKind('stage', runtime.stageName);
  const ready = steps.map((step) => gatedStep(step, runtime));
  const drop = new Verdict({ kind: 'filtered', reason: `dropped because "${name}" was full` });

  const work: Work<[bytes: Buffer, dropped: boolean]> = {
    load: (parcel) => Promise.all([runtime.work.unload(parcel.cargo), isDropped(parcel, runtime)]),
    entries: ([bytes]) => decodeEntries(bytes),
    steps: ([, dropped]) => (dropped ? [{ name: 'drop', run: () => drop }] : ready),
    inFlight,
    uses,
  };
  const produce = producerOf(work, runtime);

  return messageHandler(runtime, { parcel: ({ parcel }, delivery) => deliver(parcel, delivery, produce, runtime) });
}
