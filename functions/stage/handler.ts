import type { Pipeline } from '../../shared/pipeline/pipeline.ts';
import type { PlannedStep } from '../../shared/steps/policy.ts';
import { withPolicy, type Gate } from '../../shared/steps/with-policy.ts';
import { plainWork, producerOf } from '../parcels/work.ts';
import { deliver } from '../runtime/deliver.ts';
import { messageHandler } from '../runtime/message-handler.ts';
import { createRuntime, type Runtime } from '../runtime/runtime.ts';
import { breakerGate } from './breaker.ts';
import { rateLimitGate } from './rate-limit.ts';

export function createHandler(pipeline: Pipeline) {
  const runtime = createRuntime(pipeline);
  const { steps, inFlight } = pipeline.stageOfKind('stage', runtime.stageName);
  const ready = steps.map((step) => ({ name: step.name, run: withPolicy(step, gatesOf(step, runtime)) }));
  const produce = producerOf(plainWork(ready, inFlight, runtime), runtime);

  return messageHandler(runtime, { parcel: ({ parcel }, delivery) => deliver(parcel, delivery, produce, runtime) });
}

/** The breaker comes first, so that parked records use none of the rate. */
function gatesOf({ name, breaker, rateLimit }: PlannedStep, { table, stageName, logger }: Runtime): Gate[] {
  const shared = (sk: string) => ({ table, logger, key: { pk: `step#${stageName}#${name}`, sk } });
  return [
    ...(breaker ? [breakerGate(breaker, shared('breaker'))] : []),
    ...(rateLimit ? [rateLimitGate(rateLimit.intervalMs, shared('rate'))] : []),
  ];
}
