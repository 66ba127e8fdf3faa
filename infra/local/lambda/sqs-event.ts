import { isObject } from '../gateway/call.ts';
import type { Delivery } from '../services/queue.ts';
import { ACCOUNT } from '../template/assembly.ts';

/** The event in which Lambda hands messages to a function. */
export function sqsEvent(deliveries: Delivery[], queueArn: string) {
  const Records = deliveries.map(({ message, receiptHandle }) => ({
    messageId: message.messageId,
    receiptHandle,
    body: message.body,
    attributes: {
      ApproximateReceiveCount: String(message.approximateReceiveCount),
      ApproximateFirstReceiveTimestamp: String(message.approximateFirstReceiveTimestamp),
      SentTimestamp: String(message.sentTimestamp),
      SenderId: ACCOUNT,
      MessageGroupId: message.messageGroupId,
      MessageDeduplicationId: message.messageDeduplicationId,
      SequenceNumber: message.sequenceNumber,
      DeadLetterQueueSourceArn: message.deadLetterSourceArn,
    },
    messageAttributes: Object.fromEntries(
      Object.entries(message.messageAttributes).map(([name, { DataType, StringValue, BinaryValue }]) => [
        name,
        {
          dataType: DataType,
          stringValue: StringValue,
          binaryValue: BinaryValue,
          stringListValues: [],
          binaryListValues: [],
        },
      ]),
    ),
    md5OfBody: message.md5OfBody,
    eventSource: 'aws:sqs',
    eventSourceARN: queueArn,
    awsRegion: queueArn.split(':')[3],
  }));
  return { Records };
}

/** The deliveries that a partial batch response reports as failed. One unknown ID fails them all, as on Lambda. */
export function reportedFailures(result: unknown, deliveries: Delivery[]): Delivery[] {
  const failures = isObject(result) ? (result.batchItemFailures ?? []) : [];
  if (!Array.isArray(failures)) return deliveries;

  const failed = new Set(failures.map((failure) => (isObject(failure) ? failure.itemIdentifier : undefined)));
  const known = new Set<unknown>(deliveries.map(({ message }) => message.messageId));
  if ([...failed].some((id) => !known.has(id))) return deliveries;
  return deliveries.filter(({ message }) => failed.has(message.messageId));
}
