import type { Stack, Warn } from '../template/stack.ts';
import type { Pool } from './pool.ts';
import type { TriggerSettings } from './trigger.ts';

/** The fields that a template and `UpdateEventSourceMapping` have in common. */
export interface MappingFields {
  Enabled?: boolean;
  BatchSize?: number;
  MaximumBatchingWindowInSeconds?: number;
  ScalingConfig?: { MaximumConcurrency?: number };
  FunctionResponseTypes?: string[];
}

interface MappingProperties extends MappingFields {
  EventSourceArn?: string;
  FunctionName: string;
  FilterCriteria?: unknown;
}

export interface Mapping {
  logicalId: string;
  queueArn: string;
  pool: Pool;
  settings: TriggerSettings;
}

const DEFAULTS: TriggerSettings = {
  enabled: true,
  batchSize: 10,
  windowSeconds: 0,
  maximumConcurrency: undefined,
  reportsFailures: false,
};

export function readMappings(stack: Stack, pools: Pool[], warn: Warn): Mapping[] {
  const queueArns = stack.resources('AWS::SQS::Queue').map(({ arn }) => arn);
  return stack.resources<MappingProperties>('AWS::Lambda::EventSourceMapping').flatMap(({ logicalId, properties }) => {
    const { FunctionName, EventSourceArn: queueArn = '' } = properties;
    const pool = pools.find(({ lambda }) => FunctionName === lambda.name || FunctionName === lambda.arn);
    if (!pool || !queueArns.includes(queueArn)) {
      warn(`${logicalId} is left out: the local cloud connects only the stack's own queues and functions.`);
      return [];
    }
    if (properties.FilterCriteria) warn(`${logicalId}: FilterCriteria has no effect on the local cloud.`);
    return { logicalId, queueArn, pool, settings: applyFields(DEFAULTS, properties) };
  });
}

/** Throws a RangeError for settings that Lambda refuses. */
export function applyFields(current: TriggerSettings, fields: MappingFields): TriggerSettings {
  const { Enabled, BatchSize, MaximumBatchingWindowInSeconds, ScalingConfig, FunctionResponseTypes } = fields;
  const settings = {
    enabled: Enabled ?? current.enabled,
    batchSize: BatchSize ?? current.batchSize,
    windowSeconds: MaximumBatchingWindowInSeconds ?? current.windowSeconds,
    maximumConcurrency: ScalingConfig ? ScalingConfig.MaximumConcurrency : current.maximumConcurrency,
    reportsFailures: FunctionResponseTypes?.includes('ReportBatchItemFailures') ?? current.reportsFailures,
  };
  checkRange('BatchSize', settings.batchSize, 1, 10_000);
  checkRange('MaximumBatchingWindowInSeconds', settings.windowSeconds, 0, 300);
  checkRange('MaximumConcurrency', settings.maximumConcurrency ?? 2, 2, 1000);
  if (settings.batchSize > 10 && settings.windowSeconds === 0) {
    throw new RangeError(`A BatchSize above 10 needs a batching window, got ${settings.batchSize} and none.`);
  }
  return settings;
}

function checkRange(name: string, value: number, min: number, max: number): void {
  if (!Number.isInteger(value) || value < min || value > max) {
    throw new RangeError(`${name} must be ${min} to ${max}, got ${value}.`);
  }
}
