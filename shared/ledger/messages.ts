import { randomUUID } from 'node:crypto';
import pMap from 'p-map';
import { FINISH_STAGE } from '../graph/description.ts';
import { messageBody, type Outgoing, type SendTo } from '../services/queues.ts';
import { formatOf } from './format.ts';
import type { Parcel, RunRef } from './parcel.ts';

export interface Stop {
  status: 'failed' | 'cancelled';
  reason: string;
}

/** What functions, the client and the state machines send to a stage's queue. */
export type Message =
  | { type: 'parcel'; parcel: Parcel }
  | { type: 'token'; approvalId: string; taskToken: string }
  | { type: 'resume'; approvalId: string; expired: boolean }
  | { type: 'finish'; run: RunRef }
  | { type: 'stop'; run: RunRef; stop: Stop }
  | { type: 'watch'; run: RunRef; tick: number }
  /** `run` is the revision that ended. */
  | { type: 'redrive'; run: RunRef; request: string };

/**
 * Each sending has a token of its own. Whoever commits leaves its token with the commit and owes the forwarding, so a
 * parcel that was sent twice is forwarded once and repeats do not multiply down the pipeline.
 */
export type Envelope = Message & { version: number; token?: string };

export function isEnvelope(content: unknown): content is Envelope {
  return typeof content === 'object' && content !== null && 'version' in content && 'type' in content;
}

export function runOf(message: Message): RunRef | undefined {
  return 'run' in message ? message.run : 'parcel' in message ? message.parcel.run : undefined;
}

export interface Post {
  stage: string;
  message: Message;
  delaySeconds?: number | undefined;
}

/** The queues of a pipeline's stages. Their URLs differ only in the last word. */
export function stageQueues(sendTo: SendTo, finishQueueUrl: string, stored = (body: string) => body) {
  const urlOf = (stage: string) => finishQueueUrl.slice(0, -FINISH_STAGE.length) + stage;

  function outgoing({ message, delaySeconds }: Post): Outgoing {
    const envelope: Envelope = { version: formatOf(runOf(message)), token: randomUUID(), ...message };
    return { body: stored(messageBody(envelope)), delaySeconds };
  }

  async function send(posts: Post[]): Promise<void> {
    const stages = new Set(posts.map((post) => post.stage));
    await pMap(stages, (stage) => sendTo(urlOf(stage), posts.filter((post) => post.stage === stage).map(outgoing)));
  }

  const tellFinisher = (message: Message) => send([{ stage: FINISH_STAGE, message }]);
  return { urlOf, sendTo, send, tellFinisher };
}

export type Queues = ReturnType<typeof stageQueues>;
