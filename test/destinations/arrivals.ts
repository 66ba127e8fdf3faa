import { DynamoDBClient } from '@aws-sdk/client-dynamodb';
import { DeleteMessageCommand, ReceiveMessageCommand } from '@aws-sdk/client-sqs';
import { DynamoDBDocumentClient, ScanCommand } from '@aws-sdk/lib-dynamodb';
import { publishedBy, stagedIn } from './pipelines/staging.ts';

// Each reader gives what a consumer sees of one run's file: a `{ record, key }` for every copy that has arrived.

const documentsOf = (stack) => DynamoDBDocumentClient.from(new DynamoDBClient(stack.cloud.clientConfig));

/** A table has no use for an idempotency key, since an item's own key makes a repeat harmless. */
export function inTable(stack, stage) {
  return async ({ file }) => {
    const { Items } = await documentsOf(stack).send(
      new ScanCommand({ TableName: stack.client.deployment.tables[stage] }),
    );
    return Items.filter((record) => record.file === file).map((record) => ({ record, key: record.id }));
  };
}

export function onQueue(stack, stage) {
  const seen = [];
  async function drain() {
    const { sqs } = stack.client.services.queues;
    const QueueUrl = stack.client.deployment.queues[stage];
    const receive = { QueueUrl, MaxNumberOfMessages: 10, MessageAttributeNames: ['All'] };
    for (;;) {
      const { Messages = [] } = await sqs.send(new ReceiveMessageCommand(receive));
      if (Messages.length === 0) return;
      for (const { Body, MessageAttributes, ReceiptHandle } of Messages) {
        seen.push({ record: JSON.parse(Body), key: MessageAttributes.idempotencyKey.StringValue });
        await sqs.send(new DeleteMessageCommand({ QueueUrl, ReceiptHandle }));
      }
    }
  }
  // One reader at a time, or one could miss a message that another holds.
  let draining = Promise.resolve();
  return async ({ file }) => {
    await (draining = draining.then(drain));
    return seen.filter(({ record }) => record.file === file);
  };
}

export function placeOf(stack, stage) {
  return { address: stack.client.deployment.tables[stage], uses: { documents: documentsOf(stack) } };
}

export function published(stack, stage) {
  return async ({ runId }) => {
    const place = placeOf(stack, stage);
    const transactionId = await publishedBy({ ...place, loadId: `${runId}/${stage}` });
    const items = transactionId ? await stagedIn({ ...place, transactionId }) : [];
    return items.map(({ sk, body }) => ({ record: JSON.parse(body), key: sk }));
  };
}
