// Does what each message says, and prints what came of it.
import { fork } from 'node:child_process';
import { once } from 'node:events';
import { setTimeout as sleep } from 'node:timers/promises';
import { fileURLToPath } from 'node:url';
import { DynamoDB } from '@aws-sdk/client-dynamodb';
import { S3 } from '@aws-sdk/client-s3';
import { SFN } from '@aws-sdk/client-sfn';
import { SNS } from '@aws-sdk/client-sns';
import { SQS } from '@aws-sdk/client-sqs';

const CLIENTS = { s3: S3, sqs: SQS, dynamodb: DynamoDB, sns: SNS, states: SFN };
const clients = {};
const print = (report) => console.log(JSON.stringify({ ...report, pid: process.pid }));

const actions = {
  echo: (_, record, context) => ({ record, env: process.env, remaining: context.getRemainingTimeInMillis() }),
  sleep: ({ ms }) => sleep(ms),
  exit: () => process.exit(7),
  throw() {
    throw new Error('thrown on purpose');
  },
  async hog() {
    const held = Buffer.alloc(400 * 1024 * 1024, 1);
    await sleep(60_000, held);
  },
  work({ cpuMs, megabytes }) {
    const began = process.cpuUsage();
    const held = Buffer.alloc(megabytes * 1024 * 1024);
    while (process.cpuUsage(began).user < cpuMs * 1000) held.fill(1);
  },
  race: ({ puts }) => Promise.race(puts.map((input) => actions.call({ service: 's3', method: 'putObject', input }))),
  async spin({ id }) {
    const child = fork(fileURLToPath(import.meta.url), ['--spin']);
    await once(child, 'spawn');
    print({ id, child: child.pid });
    for (;;);
  },
  async call({ service, method, input, attempts = 1 }) {
    const client = (clients[service + attempts] ??= new CLIENTS[service]({ maxAttempts: attempts }));
    try {
      const output = await client[method](input);
      return { output: { ...output, Body: await output.Body?.transformToString() } };
    } catch (error) {
      return { error: error.code ?? error.name, status: error.$metadata?.httpStatusCode };
    }
  },
  async backOff({ QueueUrl }, { receiptHandle }) {
    await new SQS().changeMessageVisibility({ QueueUrl, ReceiptHandle: receiptHandle, VisibilityTimeout: 600 });
    return { failed: true };
  },
  fail: () => ({ failed: true }),
};

if (process.argv.includes('--spin')) for (;;);

export async function handler({ Records }, context) {
  const batchItemFailures = [];
  for (const record of Records) {
    const order = JSON.parse(record.body);
    const receives = Number(record.attributes.ApproximateReceiveCount);
    const obeys = !order.onlyFirst || receives === 1;
    const result = await actions[(obeys && order.do) || 'echo'](order, record, context);
    if (result?.failed) batchItemFailures.push({ itemIdentifier: record.messageId });
    print({ ...result, id: order.id, receives, messageId: record.messageId, batch: Records.length });
  }
  return { batchItemFailures };
}
