import { injectLambdaContext } from '@aws-lambda-powertools/logger/middleware';
import middy from '@middy/core';
import type { SQSEvent } from 'aws-lambda';
import type { Pipeline } from '../../../shared/pipeline/pipeline.ts';
import { takeIn } from '../../engine/runs/intake.ts';
import { variable } from '../../engine/runtime.ts';
import { createRuntime } from '../../lambda/runtime.ts';

/** Makes a run of each batch of messages from an inbound queue. No message is refused here: the reader does that. */
export function createHandler(pipeline: Pipeline) {
  const runtime = createRuntime(pipeline);

  return middy<SQSEvent>()
    .use(injectLambdaContext(runtime.logger, { resetKeys: true }))
    .handler(async ({ Records }) => {
      const sent = Records.toSorted((a, b) => Number(a.attributes.SentTimestamp) - Number(b.attributes.SentTimestamp));
      const messages = new Map(sent.map(({ messageId, body }) => [messageId, body]));
      await takeIn([...messages], variable(runtime, 'intakeOf'), runtime);
    });
}
