import type { PlannedStep } from '../../shared/steps/policy.ts';
import { readyStep, type ReadyStep } from '../../shared/steps/walk.ts';
import type { Gate } from '../../shared/steps/with-policy.ts';
import type { Runtime } from '../runtime/runtime.ts';
import { breakerGate } from './breaker.ts';
import { rateLimitGate } from './rate-limit.ts';

/** A step with its policy, and with the gates that all instances of its stage share. */
export function gatedStep(planned: PlannedStep, runtime: Runtime): ReadyStep {
  return readyStep(planned, gatesOf(planned, runtime));
}

/** The breaker comes first, so that parked records use none of the rate. */
function gatesOf({ name, breaker, rateLimit }: PlannedStep, { table, stageName, logger }: Runtime): Gate[] {
  const shared = (sk: string) => ({ table, logger, key: { pk: `step#${stageName}#${name}`, sk } });
  return [
    ...(breaker ? [breakerGate(breaker, shared('breaker'))] : []),
    ...(rateLimit ? [rateLimitGate(rateLimit.intervalMs, shared('rate'))] : []),
  ];
}
