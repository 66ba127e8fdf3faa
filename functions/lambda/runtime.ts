import { Logger } from '@aws-lambda-powertools/logger';
import { connectServices } from '../../shared/ledger/connect.ts';
import { ENVIRONMENT } from '../../shared/ledger/environment.ts';
import type { Pipeline } from '../../shared/pipeline/pipeline.ts';
import { withAdmission } from '../engine/admission/admission.ts';
import { variable } from '../engine/runtime.ts';
import { isolate } from './isolation.ts';
import { LoggedMeters } from './meters.ts';

const LEASE_MS = 15_000;

/** What one instance of a function keeps between invocations. */
export function createRuntime(pipeline: Pipeline) {
  const environment = process.env;
  const given = (name: keyof typeof ENVIRONMENT) => variable({ environment }, name);
  const stageName = given('stage');
  const where = { ledger: given('ledger'), workBucket: given('workBucket'), finishQueueUrl: given('finishQueueUrl') };
  return withAdmission({
    ...connectServices(where, {}),
    pipeline,
    stageName,
    environment,
    leaseMs: Number(environment[ENVIRONMENT.leaseMs] ?? LEASE_MS),
    logger: new Logger({ serviceName: pipeline.name, persistentKeys: { stage: stageName } }),
    meters: new LoggedMeters(given('deployment')),
    onShutdown: (work: () => Promise<void>) => process.once('SIGTERM', () => void work().then(() => process.exit(0))),
    isolate,
  });
}

export type LambdaRuntime = ReturnType<typeof createRuntime>;
