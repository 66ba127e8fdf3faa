import { once } from 'node:events';
import { text, type Call } from '../gateway/call.ts';
import { unsupported, type Service } from '../gateway/reply.ts';
import type { Stack } from '../template/stack.ts';
import type { Fauxqs } from './fauxqs.ts';
import { Queue, type QueueOptions } from './queue.ts';

const ATTRIBUTES = [
  'ContentBasedDeduplication',
  'DelaySeconds',
  'FifoQueue',
  'MaximumMessageSize',
  'MessageRetentionPeriod',
  'ReceiveMessageWaitTimeSeconds',
  'RedrivePolicy',
  'VisibilityTimeout',
];
const MAX_WAIT_SECONDS = 20;

/** Creates the stack's queues, by ARN. */
export function createQueues(stack: Stack, { sqsStore }: Fauxqs, options: QueueOptions): Map<string, Queue> {
  const queues = new Map<string, Queue>();
  for (const { name, ref: url, arn, properties } of stack.resources<Record<string, unknown>>('AWS::SQS::Queue')) {
    const attributes = Object.entries(properties)
      .filter(([attribute]) => ATTRIBUTES.includes(attribute))
      .map(([attribute, value]) => [attribute, typeof value === 'string' ? value : JSON.stringify(value)]);
    const stored = sqsStore.createQueue(name, url, arn, Object.fromEntries(attributes));
    queues.set(arn, new Queue(stored, sqsStore, options));
  }
  return queues;
}

export function deadLetterQueueArns(stack: Stack): Set<string | undefined> {
  const queues = stack.resources<{ RedrivePolicy?: { deadLetterTargetArn: string } }>('AWS::SQS::Queue');
  return new Set(queues.map(({ properties }) => properties.RedrivePolicy?.deadLetterTargetArn));
}

export function sqsService(fauxqs: Fauxqs, queues: Map<string, Queue>): Service {
  return async (call) => {
    const queue = queues.get(fauxqs.sqsStore.getQueue(text(call.input.QueueUrl))?.arn ?? '');
    const body = queue && call.operation === 'ReceiveMessage' ? await longPoll(queue, call) : call.input;
    // The reply reaches nobody; what counts is that a receiver who has left takes no message.
    if (!body) return unsupported(call);

    const headers = { 'content-type': 'application/x-amz-json-1.0', 'x-amz-target': `AmazonSQS.${call.operation}` };
    const reply = await fauxqs.send({ method: 'POST', url: '/', headers, body });
    queue?.changed();
    return reply;
  };
}

/** Does the waiting for fauxqs, whose own long poll outlives its caller. Gives the input that is left to run. */
async function longPoll(queue: Queue, { input, signal }: Call): Promise<Call['input'] | undefined> {
  const seconds = Number(input.WaitTimeSeconds ?? queue.defaultWaitSeconds);
  if (!(seconds > 0 && seconds <= MAX_WAIT_SECONDS)) return input;

  const over = new AbortController();
  const timer = setTimeout(() => over.abort(), seconds * 1000);
  signal?.addEventListener('abort', () => over.abort());
  while (queue.visible === 0 && !over.signal.aborted && !signal?.aborted) {
    await once(queue, 'change', { signal: over.signal }).catch(() => undefined);
  }
  clearTimeout(timer);
  return signal?.aborted ? undefined : { ...input, WaitTimeSeconds: 0 };
}
