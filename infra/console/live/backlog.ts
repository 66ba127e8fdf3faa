import { GetQueueAttributesCommand } from '@aws-sdk/client-sqs';
import pMap from 'p-map';
import type { AwsServices } from '../../../shared/ledger/connect.ts';
import type { Backlog } from '../protocol.ts';

const ATTRIBUTES = {
  queued: 'ApproximateNumberOfMessages',
  working: 'ApproximateNumberOfMessagesNotVisible',
  delayed: 'ApproximateNumberOfMessagesDelayed',
} as const;

const QUEUES_AT_ONCE = 8;

export async function readBacklog(stages: string[], queues: AwsServices['queues']): Promise<Record<string, Backlog>> {
  async function backlogOf(stage: string): Promise<[string, Backlog]> {
    const { Attributes = {} } = await queues.sqs.send(
      new GetQueueAttributesCommand({ QueueUrl: queues.urlOf(stage), AttributeNames: Object.values(ATTRIBUTES) }),
    );
    const count = (name: keyof Backlog) => Number(Attributes[ATTRIBUTES[name]] ?? 0);
    return [stage, { queued: count('queued'), working: count('working'), delayed: count('delayed') }];
  }

  return Object.fromEntries(await pMap(stages, backlogOf, { concurrency: QUEUES_AT_ONCE }));
}
