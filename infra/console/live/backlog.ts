import { GetQueueAttributesCommand } from '@aws-sdk/client-sqs';
import pMap from 'p-map';
import type { Client } from '../../../shared/client/index.ts';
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

export interface Load {
  stage: string;
  backlog: Backlog;
  /** How many parcels it has committed lately. Every stage is measured over the same time. */
  committed: number;
}

/** The stage that needs longest to clear its queue at its present rate. One parcel at work is no queue. */
export function bottleneckOf(loads: Load[]): string | null {
  const held = ({ backlog }: Load) => backlog.queued + backlog.working + backlog.delayed;
  const timeToClear = (load: Load) => held(load) / Math.max(1, load.committed);
  const [slowest] = loads.filter((load) => held(load) > 1).toSorted((a, b) => timeToClear(b) - timeToClear(a));
  return slowest?.stage ?? null;
}

/** An approver may have no right to see Lambda's triggers, and the rest of the console works without them. */
export async function readPaused(client: Client): Promise<string[]> {
  try {
    const { stages } = await client.tune();
    return stages.filter(({ paused }) => paused).map(({ stage }) => stage);
  } catch (error) {
    if (error instanceof Error && error.name.startsWith('AccessDenied')) return [];
    throw error;
  }
}
