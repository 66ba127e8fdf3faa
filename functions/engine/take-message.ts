import { isKnownFormat, UnknownFormat } from '../../shared/ledger/format.ts';
import { isLive } from '../../shared/ledger/items/runs.ts';
import { isEnvelope, runOf, type Message } from '../../shared/ledger/messages.ts';
import type { RunRef } from '../../shared/ledger/parcel.ts';
import type { Delivery, Runtime } from './runtime.ts';

type Taker<M> = (message: M, delivery: Delivery) => Promise<void>;

/** By type of message. `other` takes JSON that Millrace did not write, such as S3's events. */
export type Takers = { [Type in Message['type']]?: Taker<Extract<Message, { type: Type }>> } & {
  other?: Taker<unknown>;
};

/** Takes one message from a queue. When it throws, the message comes again. */
export type Take = (body: string, delivery: Delivery) => Promise<void>;

export function takerOf(runtime: Runtime, takers: Takers): Take {
  return (body, delivery) => takeMessage(body, delivery, takers, runtime);
}

/** A message that no taker is there for. */
export class ForeignMessage extends Error {
  override readonly name = 'ForeignMessage';
}

async function takeMessage(body: string, delivery: Delivery, takers: Takers, runtime: Runtime): Promise<void> {
  const content = parse(body);
  if (!isEnvelope(content)) {
    if (!takers.other) throw new ForeignMessage('Millrace did not write this message.');
    return takers.other(content, delivery);
  }

  const run = runOf(content);
  runtime.logger.appendKeys({ runId: run?.id });
  if (!isKnownFormat(content.version)) return refuse(new UnknownFormat('A message', content.version), run, runtime);

  const take = Object.hasOwn(takers, content.type) ? (takers[content.type] as Taker<Message>) : undefined;
  if (!take) throw new ForeignMessage(`Stage "${runtime.stageName}" takes no message of this type.`);
  await take(content, { ...delivery, token: content.token ?? content.type });
}

/** JSON.parse quotes the text in its error, and logs never hold contents. */
function parse(body: string): unknown {
  try {
    return JSON.parse(body);
  } catch {
    throw new ForeignMessage('The message is not JSON.');
  }
}

/** After a roll-back, a message from the newer release fails its run with the reason. */
async function refuse(problem: UnknownFormat, run: RunRef | undefined, { runs, queues }: Runtime): Promise<void> {
  const item = typeof run?.id === 'string' ? await runs.find(run.id) : undefined;
  if (!item) throw new ForeignMessage(problem.message);
  const stop = { status: 'failed', reason: problem.message } as const;
  if (isLive(item, item.ref)) await queues.tellFinisher({ type: 'stop', run: item.ref, stop });
}
