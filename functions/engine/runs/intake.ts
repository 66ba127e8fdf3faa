import { randomUUID } from 'node:crypto';
import pMap from 'p-map';
import { DAY_MS } from '../../../shared/graph/duration.ts';
import { beginRun } from './open-run.ts';
import type { Runtime } from '../runtime.ts';

// SQS can deliver a message again in other company. So a batch is first written down, then claims each of its
// messages, the first claim standing. Its run holds the messages that it won, and anyone can finish making it.

type Message = [id: string, body: string];

interface Batch {
  key: string;
  bytes: number;
}

const CLAIMS_AT_ONCE = 32;
/** Longer than SQS keeps a message. */
const CLAIM_MS = 15 * DAY_MS;

export async function takeIn(messages: Message[], stage: string, runtime: Runtime): Promise<void> {
  const { work } = runtime;
  const { key, bytes } = await work.put(`received/${stage}/${randomUUID()}`, Buffer.from(JSON.stringify(messages)));
  const owners = await makeRun({ key, bytes }, messages, stage, runtime);

  // These messages are about to be deleted, and whoever claimed them may have died.
  for (const other of new Map(owners.map((owner) => [owner.key, owner])).values()) {
    if (other.key !== key)
      await makeRun(other, JSON.parse(String(await work.read(other, [0, other.bytes]))), stage, runtime);
  }
}

/** Safe to repeat. Gives the batch that each message belongs to. */
async function makeRun(batch: Batch, messages: Message[], stage: string, runtime: Runtime): Promise<Batch[]> {
  const keep = { batch, ttl: Math.ceil((Date.now() + CLAIM_MS) / 1000) };
  const claim = async ([id]: Message) =>
    (await runtime.table.update<{ batch: Batch }>({ pk: `message#${id}`, sk: stage }, { keep }))!.batch;
  const owners = await pMap(messages, claim, { concurrency: CLAIMS_AT_ONCE });

  const lines = messages.flatMap(([, body], index) => (owners[index]!.key === batch.key ? [`${lineOf(body)}\n`] : []));
  if (lines.length > 0) {
    const file = await runtime.work.put(`${batch.key}.jsonl`, Buffer.from(lines.join('')));
    await beginRun({ ...file, sequencer: undefined, stage }, runtime);
  }
  return owners;
}

/** One line for each message. A body that is not JSON stays so, and is rejected with its text. */
function lineOf(body: string): string {
  try {
    JSON.parse(body);
    return body.replace(/[\r\n]/g, ' ');
  } catch {
    return `not JSON: ${JSON.stringify(body)}`;
  }
}
