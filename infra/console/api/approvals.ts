import { json } from 'node:stream/consumers';
import pMap from 'p-map';
import type { Receipt } from '../../../shared/client/index.ts';
import type { Decided } from '../protocol.ts';
import { Refusal } from '../refusal.ts';
import type { Call, Routes } from './route.ts';

const DECISIONS_AT_ONCE = 8;
const LARGEST_BODY = 2 ** 20;

export const APPROVAL_ROUTES: Routes = {
  'GET approvals': ({ monitor: { inbox } }) => ({ items: inbox.items, more: inbox.more }),
  'GET runs/*/decisions': decisions,
  'POST decisions': decide,
};

async function decisions({ monitor, parts: [runId = ''] }: Call): Promise<Decided[]> {
  const decided: Decided[] = [];
  for await (const { request, decision } of monitor.client.services.approvals.ofRun(runId)) {
    if (decision) decided.push({ ...request, decision });
  }
  return decided.sort((a, b) => (a.line ?? 0) - (b.line ?? 0));
}

/** The page has no say in who decided: the client takes that from the AWS identity. */
async function decide({ monitor, request }: Call): Promise<Receipt[]> {
  if (!(Number(request.headers['content-length']) <= LARGEST_BODY)) {
    throw new Refusal(413, `A decision needs a Content-Length of at most ${LARGEST_BODY}.`);
  }
  const { ids, decision, comment, reply }: Record<string, unknown> = Object(await json(request).catch(() => null));
  if (!Array.isArray(ids) || !ids.every((id) => typeof id === 'string')) {
    throw new Refusal(400, 'Send JSON whose "ids" is a list of approval IDs.');
  }
  if (decision !== 'approve' && decision !== 'reject') throw new Refusal(400, 'A decision is "approve" or "reject".');
  if (comment !== undefined && typeof comment !== 'string') throw new Refusal(400, 'A comment is text.');

  const options = { comment: comment?.trim() || undefined, reply };
  return pMap(ids, (id) => monitor.client.decide(id, decision, options), { concurrency: DECISIONS_AT_ONCE });
}
