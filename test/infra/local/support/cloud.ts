import { randomUUID } from 'node:crypto';
import { SQS } from '@aws-sdk/client-sqs';
import { onTestFinished, vi } from 'vitest';
import { startLocalCloud } from '../../../../infra/local/local-cloud.ts';

export const eventually = (check) => vi.waitFor(check, { timeout: 30_000, interval: 10 });

/** A local cloud, with ways to give orders to `handler.js` and read its reports. */
export async function start(assembly, options = {}) {
  const logs = [];
  const warnings = [];
  const cloud = await startLocalCloud({
    ...assembly,
    leaseMs: 50,
    onLog: (log) => logs.push(log),
    onWarning: (warning) => warnings.push(warning),
    ...options,
  });
  const sqs = new SQS(cloud.clientConfig);

  const printed = (wanted) => logs.filter(({ stream }) => stream === wanted).map(({ line }) => line);
  const reports = (id) =>
    printed('stdout')
      .map((line) => JSON.parse(line))
      .filter((report) => id === undefined || report.id === id);
  const reportOf = (id) =>
    eventually(() => {
      if (reports(id).length === 0) throw new Error(`No report of ${id}. Errors: ${printed('stderr').join('\n')}`);
      return reports(id)[0];
    });

  async function send(order, message = {}) {
    const id = randomUUID();
    await sqs.sendMessage({
      QueueUrl: cloud.outputs.orders,
      MessageBody: JSON.stringify({ id, ...order }),
      ...message,
    });
    return id;
  }
  const ask = async (order, message) => reportOf(await send(order, message));
  const call = (service, method, input, more = {}) => ask({ do: 'call', service, method, input, ...more });

  async function take(QueueUrl) {
    const { Messages } = await sqs.receiveMessage({ QueueUrl, WaitTimeSeconds: 20 });
    await sqs.deleteMessage({ QueueUrl, ReceiptHandle: Messages[0].ReceiptHandle });
    return JSON.parse(Messages[0].Body);
  }
  async function depth(QueueUrl) {
    const { Attributes } = await sqs.getQueueAttributes({ QueueUrl, AttributeNames: ['All'] });
    return {
      visible: Number(Attributes.ApproximateNumberOfMessages),
      inFlight: Number(Attributes.ApproximateNumberOfMessagesNotVisible),
      delayed: Number(Attributes.ApproximateNumberOfMessagesDelayed),
    };
  }

  const errors = () => printed('stderr').join('\n');
  return { ...cloud, sqs, warnings, errors, reports, reportOf, send, ask, call, take, depth };
}

/** A cloud that closes with the current test. */
export async function startForTest(...parameters) {
  const cloud = await start(...parameters);
  onTestFinished(() => cloud.close());
  return cloud;
}
