import { DAY_MS } from '../../shared/pipeline/duration.ts';
import type { Delivery } from '../runtime/queue-handler.ts';
import type { Runtime } from '../runtime/runtime.ts';

/** Keeps a dead letter that belongs to no run, under the ledger's partition `dead-letters`, for a person to look at. */
export async function keepStray(body: string, { messageId, sentAt }: Delivery, reason: string, runtime: Runtime) {
  const { table, work, logger, pipeline } = runtime;
  const kept = await work.keep('dead-letters', Buffer.from(body));
  const ttl = Math.ceil((Date.now() + pipeline.topology.retentionDays * DAY_MS) / 1000);

  await table.update(
    { pk: 'dead-letters', sk: `${new Date(sentAt).toISOString()}#${messageId}` },
    { set: { reason, ttl, ...('key' in kept ? { blobKey: kept.key } : { body }) } },
  );
  logger.error('A dead letter belongs to no run. The ledger keeps it under "dead-letters".', { messageId, reason });
}
