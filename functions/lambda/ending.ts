import { PublishCommand, SNSClient } from '@aws-sdk/client-sns';
import { clientConfig } from '../../shared/services/config.ts';
import { messageBody } from '../../shared/services/queues.ts';
import { connectExecutions } from '../../shared/services/step-functions.ts';
import { Finisher } from '../engine/ending/finisher.ts';
import { variable, type Runtime } from '../engine/runtime.ts';

/** What only the functions that end runs need of AWS. */
export function finisherOf(runtime: Runtime): Finisher {
  const sns = new SNSClient(clientConfig({}));
  const attribute = (StringValue: string) => ({ DataType: 'String', StringValue });

  return new Finisher(runtime, connectExecutions({}), async (event) => {
    await sns.send(
      new PublishCommand({
        TopicArn: variable(runtime, 'finishedTopicArn'),
        Message: messageBody(event),
        MessageAttributes: { pipeline: attribute(event.pipeline), status: attribute(event.status) },
      }),
    );
  });
}
