import {
  GetEventSourceMappingCommand,
  LambdaClient,
  paginateListEventSourceMappings,
  UpdateEventSourceMappingCommand,
  type EventSourceMappingConfiguration as Mapping,
  type UpdateEventSourceMappingRequest,
} from '@aws-sdk/client-lambda';
import { GetQueueAttributesCommand } from '@aws-sdk/client-sqs';
import pMap from 'p-map';
import type { AwsServices } from '../ledger/connect.ts';
import { clientConfig, type AwsConfig } from '../services/config.ts';
import { ClientError } from './client-error.ts';
import { poll } from './poll.ts';

/** How a stage's queue feeds its function. */
export interface StageControl {
  stage: string;
  paused: boolean;
  /** The most instances that run at once, or null for no limit. */
  concurrency: number | null;
}

export type TriggerChange = Pick<UpdateEventSourceMappingRequest, 'Enabled' | 'ScalingConfig'>;

/** Lambda allows 15 control requests a second for a whole account. */
const AT_ONCE = 3;
const PATIENCE_MS = 300_000;

/** The event source mappings of a pipeline's stages. */
export class Triggers {
  readonly #lambda: LambdaClient;
  readonly #queues: AwsServices['queues'];

  constructor(aws: AwsConfig, queues: AwsServices['queues']) {
    this.#lambda = new LambdaClient(clientConfig(aws));
    this.#queues = queues;
  }

  read(stages: string[]): Promise<StageControl[]> {
    return pMap(stages, async (stage) => controlOf(stage, await this.#find(stage)), { concurrency: AT_ONCE });
  }

  /** Returns once Lambda has applied every change. All are asked for first, since each can take it a while. */
  async change(changes: [stage: string, change: TriggerChange][]): Promise<StageControl[]> {
    const ask = async ([stage, change]: (typeof changes)[number]) => {
      // Lambda refuses to change a mapping that is still taking an earlier change.
      const { UUID } = await this.#settled(stage, await this.#find(stage));
      return { stage, mapping: await this.#lambda.send(new UpdateEventSourceMappingCommand({ UUID, ...change })) };
    };
    const asked = await pMap(changes, ask, { concurrency: AT_ONCE });
    return pMap(asked, async ({ stage, mapping }) => controlOf(stage, await this.#settled(stage, mapping)), {
      concurrency: 1,
    });
  }

  async #find(stage: string): Promise<Mapping> {
    const { Attributes } = await this.#queues.sqs.send(
      new GetQueueAttributesCommand({ QueueUrl: this.#queues.urlOf(stage), AttributeNames: ['QueueArn'] }),
    );
    const pages = paginateListEventSourceMappings({ client: this.#lambda }, { EventSourceArn: Attributes?.QueueArn });
    for await (const { EventSourceMappings = [] } of pages) {
      const own = EventSourceMappings.find((mapping) => mapping.EventSourceArn === Attributes?.QueueArn);
      if (own) return own;
    }
    throw new ClientError(`Stage "${stage}" has lost the trigger on its queue. Check the stack for drift.`);
  }

  async #settled(stage: string, mapping: Mapping): Promise<Mapping> {
    const isSettled = ({ State }: Mapping) => State === 'Enabled' || State === 'Disabled';
    if (isSettled(mapping)) return mapping;
    return poll(
      async (elapsedMs) => {
        const latest = await this.#lambda.send(new GetEventSourceMappingCommand({ UUID: mapping.UUID }));
        if (isSettled(latest)) return latest;
        if (elapsedMs < PATIENCE_MS) return undefined;
        throw new ClientError(`The trigger of stage "${stage}" is still in the state ${latest.State}.`);
      },
      undefined,
      1000,
    );
  }
}

function controlOf(stage: string, { State = '', ScalingConfig }: Mapping): StageControl {
  return { stage, paused: State.startsWith('Disabl'), concurrency: ScalingConfig?.MaximumConcurrency ?? null };
}
