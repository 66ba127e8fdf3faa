import type { NamedStep } from '../../../shared/steps/policy.ts';
import { readyStep, type ReadyStep } from '../../../shared/steps/running/walk.ts';
import type { Guard } from '../../../shared/steps/running/with-policy.ts';
import type { Runtime } from '../runtime.ts';
import { breakerGuard } from './breaker.ts';
import { rateLimitGuard } from './rate-limit.ts';

/** A step with its policy, and with the guards that all instances of its stage share. */
export function guardedStep(named: NamedStep, runtime: Runtime): ReadyStep {
  return readyStep(named, guardsOf(named, runtime));
}

/** The breaker comes first, so that parked records use none of the rate. */
function guardsOf({ name, breaker, rateLimit }: NamedStep, { table, stageName, logger }: Runtime): Guard[] {
  const shared = (sk: string) => ({ table, logger, key: { pk: `step#${stageName}#${name}`, sk } });
  return [
    ...(breaker ? [breakerGuard(breaker, shared('breaker'))] : []),
    ...(rateLimit ? [rateLimitGuard(rateLimit.intervalMs, shared('rate'))] : []),
  ];
}
