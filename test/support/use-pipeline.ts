import { join } from 'node:path';
import { DeleteMessageCommand, ReceiveMessageCommand } from '@aws-sdk/client-sqs';
import { SqsSubscription } from 'aws-cdk-lib/aws-sns-subscriptions';
import { Queue } from 'aws-cdk-lib/aws-sqs';
import { CfnOutput, Stack } from 'aws-cdk-lib/core';
import { afterAll, beforeAll, expect, vi } from 'vitest';
import { startLocalPipeline } from '../../infra/local/local-pipeline.ts';
import { startOutside } from './outside.ts';
import { resultsOf, toJsonLines, unbalanced } from './results.ts';

export const eventually = (check) => vi.waitFor(check, { timeout: 90_000, interval: 50 });

/** Runs a pipeline on the local cloud for the tests of one file, with an outside system and a subscriber. */
export function usePipeline(file, { extend, ...options } = {}) {
  const hooks = new Set();
  const received = new Map();
  let uploads = 0;

  const stack = {
    logs: [],
    warnings: [],

    /** Has `hook` see the stack's calls, each with the `stage` that makes it, until the function it gives is called. */
    intercept(hook) {
      hooks.add(hook);
      return () => hooks.delete(hook);
    },

    async start(records, { name = `file-${++uploads}.jsonl`, ...how } = {}) {
      const body = Array.isArray(records) ? toJsonLines(records) : records;
      return (await stack.client.upload({ name, body }, how)).runId;
    },

    async results(runId) {
      const report = await stack.client.wait(runId);
      expect(unbalanced(report)).toEqual([]);
      const results = await resultsOf(stack.client, report);
      if (report.files.length > 0)
        expect([results.rejected.length, results.failed.length]).toEqual([report.rejected, report.failed]);
      return results;
    },

    run: async (records, how) => stack.results(await stack.start(records, how)),

    async redrive(runId) {
      await stack.client.redrive(runId);
      return stack.results(runId);
    },

    /** Every message that a queue has held so far. */
    async messagesOn(QueueUrl) {
      const { sqs } = stack.client.services.queues;
      if (!received.has(QueueUrl)) received.set(QueueUrl, []);
      for (;;) {
        const { Messages = [] } = await sqs.send(new ReceiveMessageCommand({ QueueUrl, MaxNumberOfMessages: 10 }));
        if (Messages.length === 0) return received.get(QueueUrl);
        received.get(QueueUrl).push(...Messages.map(({ Body }) => JSON.parse(Body)));
        await Promise.all(
          Messages.map(({ ReceiptHandle }) => sqs.send(new DeleteMessageCommand({ QueueUrl, ReceiptHandle }))),
        );
      }
    },

    async announcementsOf(runId) {
      return (await stack.messagesOn(stack.cloud.outputs.Subscriber)).filter((event) => event.runId === runId);
    },

    callsOf: (runId) => stack.outside.calls.filter((call) => call.runId === runId),
    metrics: () => stack.logs.filter(({ line }) => line.startsWith('{"_aws"')).map(({ line }) => JSON.parse(line)),
  };

  async function intercept(call) {
    for (const hook of hooks) {
      const fault = await hook({ ...call, stage: call.environment.MILLRACE_STAGE, json: JSON.stringify(call.input) });
      if (fault) return fault;
    }
  }

  function subscribe(millrace) {
    for (const lambda of millrace.functions.values()) lambda.addEnvironment('OUTSIDE', stack.outside.url);
    const queue = new Queue(Stack.of(millrace), 'Subscription');
    millrace.finishedTopic.addSubscription(new SqsSubscription(queue, { rawMessageDelivery: true }));
    new CfnOutput(Stack.of(millrace), 'Subscriber', { value: queue.queueUrl });
    extend?.(millrace);
  }

  beforeAll(async () => {
    stack.outside = await startOutside();
    const listeners = { onLog: (log) => stack.logs.push(log), onWarning: (warning) => stack.warnings.push(warning) };
    const entry = join(import.meta.dirname, '../..', file);
    Object.assign(
      stack,
      await startLocalPipeline(entry, { leaseMs: 600, intercept, extend: subscribe, ...listeners, ...options }),
    );
  });

  afterAll(async () => {
    await stack.close?.();
    stack.outside.close();
    // A missing grant is a warning.
    expect(stack.warnings).toEqual([]);
  });

  return stack;
}
