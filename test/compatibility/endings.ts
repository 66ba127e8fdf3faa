// The script that stores runs and the tests both end them through this file, so they do and observe the same.
import { setTimeout as sleep } from 'node:timers/promises';
import { DeleteMessageCommand, ReceiveMessageCommand, SendMessageCommand, SQSClient } from '@aws-sdk/client-sqs';
import { all, resultsOf } from '../support/results.ts';

const REFUSED_LINE = 8;
const PATIENCE_MS = 120_000;

export const hasEnded = ({ status }) => status !== 'running' && status !== 'waiting';

/** Takes an open run to its end, and redrives one that has not succeeded. Gives what came of each revision. */
export async function endingsOf(stack, runId) {
  const endings = [await endingOf(stack, runId)];
  if (endings[0].report.status === 'succeeded') return endings;
  await stack.client.redrive(runId);
  return [...endings, await endingOf(stack, runId)];
}

async function endingOf(stack, runId) {
  const answered = [];
  const deadline = Date.now() + PATIENCE_MS;
  while (!hasEnded(await stack.client.status(runId))) {
    if (Date.now() > deadline) throw new Error(`Run ${runId} has not ended.`);
    const waiting = await all(stack.client.approvals(runId));
    for (const request of waiting.filter(({ id }) => !answered.some((earlier) => earlier.id === id))) {
      answered.push(request);
      await answer(stack, request);
    }
    await sleep(100);
  }

  const { report, texts, rejected, failed } = await resultsOf(stack.client, await stack.client.wait(runId));
  const { status, revision, source, read, filtered, filteredBy, outputs, stages } = report;
  const { 'rejected.jsonl': _rejected, 'failed.jsonl': _failed, ...files } = texts;
  const counts = { read, filtered, rejected: report.rejected, failed: report.failed };
  return {
    report: { status, revision, source, ...counts, filteredBy, outputs, stages },
    files,
    rejected,
    failed,
    asked: answered.map(({ stage, record }) => `${stage} ${JSON.stringify(record)}`).toSorted(),
    received: await takeReceived(stack, runId),
  };
}

/** Approves all but one line, through the queue, so that a function of the stack takes the answer. */
export async function answer({ client, cloud }, { id, line, wantsReply }) {
  const decision = line === REFUSED_LINE ? 'reject' : 'approve';
  const reply = wantsReply ? { dock: `D${line}` } : undefined;
  const MessageBody = JSON.stringify({ approvalId: id, decision, by: 'finance', reply });
  const QueueUrl = client.deployment.approvalQueues.answers;
  await new SQSClient(cloud.clientConfig).send(new SendMessageCommand({ QueueUrl, MessageBody }));
}

/**
 * What each receiver has got since the last time, as lines of an idempotency key and a record. Delivery is at least
 * once, so repeats are left out. The lines are sorted, unless the receiver's name ends in "in order".
 */
export async function takeReceived(stack, runId) {
  const calls = stack.outside.calls.splice(0).filter((call) => call.runId === runId);
  calls.push(...(await takeQueued(stack)));

  const receivers = [...new Set(calls.map(({ to }) => to))].toSorted((a, b) => a.localeCompare(b));
  return receivers.map((to) => {
    const own = calls.filter((call) => call.to === to);
    const lines: string[] = [...new Set(own.map(({ key, record }) => `${key} ${JSON.stringify(record)}`))];
    return { to, lines: to.endsWith(' in order') ? lines : lines.toSorted() };
  });
}

async function takeQueued({ client, cloud }) {
  const sqs = new SQSClient(cloud.clientConfig);
  const calls = [];
  for (const [to, QueueUrl] of Object.entries(client.deployment.queues ?? {})) {
    for (;;) {
      const { Messages = [] } = await sqs.send(new ReceiveMessageCommand({ QueueUrl, MessageAttributeNames: ['All'] }));
      if (Messages.length === 0) break;
      const { Body, MessageAttributes, ReceiptHandle } = Messages[0];
      calls.push({ to, key: MessageAttributes.idempotencyKey.StringValue, record: JSON.parse(Body) });
      await sqs.send(new DeleteMessageCommand({ QueueUrl, ReceiptHandle }));
    }
  }
  return calls;
}
