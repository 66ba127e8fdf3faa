import { setTimeout as sleep } from 'node:timers/promises';
import { SendMessageBatchCommand, type SQSClient } from '@aws-sdk/client-sqs';
import pMap from 'p-map';
import { FINISH_STAGE } from '../pipeline/topology.ts';
import { LARGEST_BODY, sealed, type Message } from './messages.ts';

export interface Outgoing {
  body: string;
  /** Goes as the message attribute of that name. */
  idempotencyKey?: string | undefined;
  delaySeconds?: number | undefined;
}

export interface Post {
  stage: string;
  message: Message;
  delaySeconds?: number | undefined;
}

export const LONGEST_DELAY_SECONDS = 900;

const BATCH = { entries: 10, bytes: LARGEST_BODY };
const ATTEMPTS = 8;
const BATCHES_AT_ONCE = 8;

/** The queues of a pipeline's stages. */
export class Queues {
  readonly sqs: SQSClient;
  readonly #urlStem: string;

  constructor(sqs: SQSClient, finishQueueUrl: string) {
    this.sqs = sqs;
    this.#urlStem = finishQueueUrl.slice(0, -FINISH_STAGE.length);
  }

  urlOf(stage: string): string {
    return this.#urlStem + stage;
  }

  async send(posts: Post[]): Promise<void> {
    const stages = [...new Set(posts.map((post) => post.stage))];
    await pMap(stages, async (stage) => {
      const own = posts.filter((post) => post.stage === stage);
      const outgoing = own.map(({ message, delaySeconds }) => ({ body: sealed(message), delaySeconds }));
      await this.sendTo(this.urlOf(stage), outgoing);
    });
  }

  async tellFinisher(message: Message, delaySeconds?: number): Promise<void> {
    await this.send([{ stage: FINISH_STAGE, message, delaySeconds }]);
  }

  async sendTo(url: string, messages: Outgoing[]): Promise<void> {
    await pMap(batchesOf(messages), (batch) => this.#sendBatch(url, batch), { concurrency: BATCHES_AT_ONCE });
  }

  /** SQS answers 200 for a batch in which some entries failed. */
  async #sendBatch(url: string, batch: Outgoing[]): Promise<void> {
    let entries = batch.map(({ body, delaySeconds, idempotencyKey: StringValue }, index) => ({
      Id: String(index),
      MessageBody: body,
      DelaySeconds: delaySeconds,
      MessageAttributes: StringValue ? { idempotencyKey: { DataType: 'String', StringValue } } : undefined,
    }));
    for (let attempt = 1; ; attempt++) {
      const { Failed = [] } = await this.sqs.send(new SendMessageBatchCommand({ QueueUrl: url, Entries: entries }));
      if (Failed.length === 0) return;

      const hopeless = Failed.find((failure) => failure.SenderFault) ?? (attempt === ATTEMPTS ? Failed[0] : undefined);
      if (hopeless) throw new Error(`SQS refused a message for ${url}: ${hopeless.Code} ${hopeless.Message ?? ''}`);
      entries = entries.filter((entry) => Failed.some((failure) => failure.Id === entry.Id));
      await sleep(Math.random() * 10 * 2 ** attempt);
    }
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
