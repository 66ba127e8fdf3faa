import { Logger } from '@aws-lambda-powertools/logger';
import type { Pipeline } from '../../shared/pipeline/pipeline.ts';
import { ENVIRONMENT } from '../../shared/runs/environment.ts';
import { connectServices } from '../../shared/runs/services.ts';
import { Meters } from './meters.ts';

const LEASE_MS = 15_000;

export function variable(name: keyof typeof ENVIRONMENT): string {
  const value = process.env[ENVIRONMENT[name]];
  if (!value) throw new Error(`The environment variable ${ENVIRONMENT[name]} is missing. The stack sets it.`);
  return value;
}

/** What one instance of a function keeps between invocations. */
export function createRuntime(pipeline: Pipeline) {
  const stageName = variable('stage');
  const where = {
    ledger: variable('ledger'),
    workBucket: variable('workBucket'),
    finishQueueUrl: variable('finishQueueUrl'),
  };
  return {
    ...connectServices(where, {}),
    pipeline,
    stageName,
    leaseMs: Number(process.env[ENVIRONMENT.leaseMs] ?? LEASE_MS),
    logger: new Logger({ serviceName: pipeline.name, persistentKeys: { stage: stageName } }),
    meters: new Meters(variable('deployment')),
  };
}

export type Runtime = ReturnType<typeof createRuntime>;
