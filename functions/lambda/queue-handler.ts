import { BatchProcessor, EventType, processPartialResponse } from '@aws-lambda-powertools/batch';
import { injectLambdaContext } from '@aws-lambda-powertools/logger/middleware';
import { ChangeMessageVisibilityCommand } from '@aws-sdk/client-sqs';
import middy from '@middy/core';
import type { Context, SQSEvent, SQSRecord } from 'aws-lambda';
import { Busy } from '../engine/parcels/lease.ts';
import type { Take } from '../engine/take-message.ts';
import type { LambdaRuntime } from './runtime.ts';

/** A message is deleted when `take` returns. When it throws, that message alone comes back, later each time. */
export function queueHandler(runtime: LambdaRuntime, take: Take) {
  const processor = new BatchProcessor(EventType.SQS);

  async function takeRecord(record: SQSRecord, context: Context): Promise<void> {
    const { messageId, body, attributes } = record;
    const endsAt = Date.now() + context.getRemainingTimeInMillis();
    try {
      await take(runtime.received(body), {
        messageId,
        token: messageId,
        sentAt: Number(attributes.SentTimestamp),
        endsAt,
      });
    } catch (error) {
      if (!(error instanceof Busy)) runtime.logger.error('A message failed and will come again.', { messageId, error });
      await backOff(record, error instanceof Busy ? error.forMs : 0, runtime);
      throw error;
    }
  }

  return (
    // The stage watches its own deadline.
    middy<SQSEvent>({ timeoutEarlyInMillis: 0 })
      .use(injectLambdaContext(runtime.logger, { resetKeys: true }))
      .handler((event, context) =>
        processPartialResponse(event, (record: SQSRecord) => takeRecord(record, context), processor, {
          processInParallel: false,
          throwOnFullBatchFailure: false,
        }),
      )
  );
}

/** On AWS this waits 1 s, 2 s, 4 s and so on, up to 15 minutes. Without it the wait is six times the timeout. */
async function backOff(record: SQSRecord, leastMs: number, { queues, leaseMs, logger }: LambdaRuntime): Promise<void> {
  const doubled = (leaseMs / 15) * 2 ** (Number(record.attributes.ApproximateReceiveCount) - 1);
  const seconds = Math.max(Math.ceil(leastMs / 1000), Math.round(Math.min(doubled, 60 * leaseMs) / 1000));
  const input = {
    QueueUrl: queues.urlOf('').replace(/[^/]*$/, record.eventSourceARN.split(':').at(-1)!),
    ReceiptHandle: record.receiptHandle,
    VisibilityTimeout: seconds,
  };
  try {
    await queues.sqs.send(new ChangeMessageVisibilityCommand(input));
  } catch (error) {
    logger.warn('The message keeps its visibility timeout.', { error });
  }
}
