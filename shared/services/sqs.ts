import { setTimeout as sleep } from 'node:timers/promises';
import { SendMessageBatchCommand, SQSClient } from '@aws-sdk/client-sqs';
import pMap from 'p-map';
import { clientConfig, type AwsConfig } from './config.ts';
import { LARGEST_BODY, type Outgoing, type SendTo } from './queues.ts';

const BATCH = { entries: 10, bytes: LARGEST_BODY };
const ATTEMPTS = 8;
const BATCHES_AT_ONCE = 8;

export function sqsSender(sqs: SQSClient): SendTo {
  return async (url, messages) => {
    await pMap(batchesOf(messages), (batch) => sendBatch(sqs, url, batch), { concurrency: BATCHES_AT_ONCE });
  };
}

export function sqsClient(aws: AwsConfig): SQSClient {
  return new SQSClient({ ...clientConfig(aws), useQueueUrlAsEndpoint: false });
}

/** SQS answers 200 for a batch in which some entries failed. */
async function sendBatch(sqs: SQSClient, url: string, batch: Outgoing[]): Promise<void> {
  let entries = batch.map(({ body, delaySeconds, idempotencyKey: StringValue }, index) => ({
    Id: String(index),
    MessageBody: body,
    DelaySeconds: delaySeconds,
    MessageAttributes: StringValue ? { idempotencyKey: { DataType: 'String', StringValue } } : undefined,
  }));
  for (let attempt = 1; ; attempt++) {
    const { Failed = [] } = await sqs.send(new SendMessageBatchCommand({ QueueUrl: url, Entries: entries }));
    if (Failed.length === 0) return;

    const hopeless = Failed.find((failure) => failure.SenderFault) ?? (attempt === ATTEMPTS ? Failed[0] : undefined);
    if (hopeless) throw new Error(`SQS refused a message for ${url}: ${hopeless.Code} ${hopeless.Message ?? ''}`);
    entries = entries.filter((entry) => Failed.some((failure) => failure.Id === entry.Id));
    await sleep(Math.random() * 10 * 2 ** attempt);
  }
}

function batchesOf(messages: Outgoing[]): Outgoing[][] {
  const batches: Outgoing[][] = [];
  let bytes = Infinity;
  for (const message of messages) {
    const size = Buffer.byteLength(message.body);
    if (bytes + size > BATCH.bytes || batches.at(-1)?.length === BATCH.entries) {
      batches.push([]);
      bytes = 0;
    }
    batches.at(-1)!.push(message);
    bytes += size;
  }
  return batches;
}
