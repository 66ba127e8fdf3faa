import { text, type Call } from '../gateway/call.ts';
import { errorReply, jsonReply, unsupported, type Reply, type Service } from '../gateway/reply.ts';
import { applyFields } from '../lambda/mappings.ts';
import type { Trigger } from '../lambda/trigger.ts';

const PAGE_SIZE = 100;

/** The part of Lambda's API that pauses, resumes and tunes triggers. A change takes effect at once. */
export function lambdaService(triggers: Trigger[]): Service {
  return (call) => {
    const { operation, input } = call;
    if (operation === 'ListEventSourceMappings') return listPage(triggers, input);
    if (operation !== 'GetEventSourceMapping' && operation !== 'UpdateEventSourceMapping') return unsupported(call);

    const trigger = triggers.find(({ uuid }) => uuid === input.UUID);
    if (!trigger) {
      return errorReply('lambda', 404, 'ResourceNotFoundException', `There is no mapping ${text(input.UUID)}.`);
    }
    if (operation === 'GetEventSourceMapping') return jsonReply(describe(trigger));
    try {
      trigger.update(applyFields(trigger.settings, input));
    } catch (error) {
      if (!(error instanceof RangeError)) throw error;
      return errorReply('lambda', 400, 'InvalidParameterValueException', error.message);
    }
    return jsonReply(describe(trigger), 202);
  };
}

function listPage(triggers: Trigger[], { FunctionName, EventSourceArn, Marker, MaxItems }: Call['input']): Reply {
  const matching = triggers
    .filter(({ pool }) => !FunctionName || FunctionName === pool.lambda.name || FunctionName === pool.lambda.arn)
    .filter(({ queue }) => !EventSourceArn || EventSourceArn === queue.arn);
  const start = Number(Marker ?? 0);
  const end = start + Math.min(Number(MaxItems ?? PAGE_SIZE), PAGE_SIZE);
  return jsonReply({
    EventSourceMappings: matching.slice(start, end).map(describe),
    NextMarker: end < matching.length ? String(end) : undefined,
  });
}

function describe({ uuid, queue, pool, settings }: Trigger) {
  return {
    UUID: uuid,
    EventSourceArn: queue.arn,
    FunctionArn: pool.lambda.arn,
    State: settings.enabled ? 'Enabled' : 'Disabled',
    BatchSize: settings.batchSize,
    MaximumBatchingWindowInSeconds: settings.windowSeconds,
    ScalingConfig: settings.maximumConcurrency && { MaximumConcurrency: settings.maximumConcurrency },
    FunctionResponseTypes: settings.reportsFailures ? ['ReportBatchItemFailures'] : [],
  };
}
