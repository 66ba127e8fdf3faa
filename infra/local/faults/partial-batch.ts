import { isObject, parseObject, type Call } from '../gateway/call.ts';
import { jsonReply, type Reply, type Service } from '../gateway/reply.ts';
import { list } from '../template/resolver.ts';

/** Writes a batch without its last entries, and reports those as the service does. */
export function failEntries(call: Call, serve: Service, count: number | undefined): Promise<Reply> {
  return call.service === 'sqs' ? failMessages(call, serve, count) : failItems(call, serve, count);
}

function split<Entry>(entries: Entry[], count = Math.ceil(entries.length / 2)) {
  const keep = Math.max(0, entries.length - count);
  return { kept: entries.slice(0, keep), failed: entries.slice(keep) };
}

async function failMessages(call: Call, serve: Service, count: number | undefined): Promise<Reply> {
  const { kept, failed } = split(list(call.input.Entries).filter(isObject), count);
  const input = { ...call.input, Entries: kept };
  const reply = kept.length > 0 ? await serve({ ...call, input }) : jsonReply({ Successful: [] });
  if (reply.status !== 200) return reply;

  const output = parseObject(reply.body);
  const failures = failed.map(({ Id }) => ({ Id, SenderFault: false, Code: 'InternalError', Message: 'Injected.' }));
  return jsonReply({ ...output, Failed: [...list(output.Failed), ...failures] });
}

async function failItems(call: Call, serve: Service, count: number | undefined): Promise<Reply> {
  const tables = Object.entries(isObject(call.input.RequestItems) ? call.input.RequestItems : {});
  const writes = tables.flatMap(([table, requests]) => list(requests).map((request) => ({ table, request })));
  const byTable = (some: typeof writes) => {
    const grouped: Record<string, unknown[]> = {};
    for (const { table, request } of some) (grouped[table] ??= []).push(request);
    return grouped;
  };

  const { kept, failed } = split(writes, count);
  const input = { ...call.input, RequestItems: byTable(kept) };
  const reply = kept.length > 0 ? await serve({ ...call, input }) : jsonReply({});
  if (reply.status !== 200) return reply;
  return { ...reply, ...jsonReply({ ...parseObject(reply.body), UnprocessedItems: byTable(failed) }) };
}
