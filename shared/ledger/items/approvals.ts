import { createHash } from 'node:crypto';
import type { Change, Key, Table } from '../../services/table.ts';
import type { Decision } from '../../stages/primitives.ts';
import type { Parcel, RunRef } from '../parcel.ts';
import { parcelKey } from './parcels.ts';

/** What an approver is shown. */
export interface ApprovalRequest {
  id: string;
  pipeline: string;
  runId: string;
  stage: string;
  /** The key of the uploaded file. */
  source: string;
  line: number | null;
  /** As JSON would hold it. */
  record: unknown;
  /** Present when the record is too large, and `record` is the start of its JSON text. */
  truncated?: true | undefined;
  /** Whether an approval has to come with a reply. */
  wantsReply: boolean;
  requestedAt: string;
  expiresAt: string;
}

export interface Approval {
  request: ApprovalRequest;
  parcel: Parcel;
  decision: Decision | undefined;
  /** Tells the answer that decided from any other. */
  answerId: string | undefined;
  taskTokens: string[];
  /** Whether the request has gone to the outbound queue. */
  sent: boolean;
}

interface ApprovalItem extends Partial<Pick<Approval, 'decision' | 'answerId' | 'sent'>> {
  request: string;
  parcel: string;
  taskTokens?: Set<string>;
}

const WAITING_LIST = 'waiting';

/** Also the name of its execution. */
export function approvalIdOf({ run, address }: Parcel): string {
  const { pk, sk } = parcelKey(run.id, address);
  return `${run.id}-${createHash('sha256').update(`${pk} ${sk}`).digest('hex').slice(0, 16)}`;
}

function keyOf(id: string): Key {
  return { pk: id.split('-')[0]!, sk: `approval#${id}` };
}

function approvalOf({
  request,
  parcel,
  decision,
  answerId,
  taskTokens = new Set(),
  sent = false,
}: ApprovalItem): Approval {
  return {
    request: JSON.parse(request),
    parcel: JSON.parse(parcel),
    decision,
    answerId,
    taskTokens: [...taskTokens],
    sent,
  };
}

/** One item for each record that has been held. It is listed for as long as it is undecided. */
export class ApprovalLedger {
  readonly #table: Table;

  constructor(table: Table) {
    this.#table = table;
  }

  async find(id: string): Promise<Approval | undefined> {
    if (!/^[0-9a-z]{1,64}-[0-9a-f]{16}$/.test(id)) return undefined;
    const item = await this.#table.get<ApprovalItem>(keyOf(id));
    return item && approvalOf(item);
  }

  /** Notes that an approval is about this subject. Gives the others of the run that are. */
  async othersAbout(subject: string, id: string, { id: runId, ttl }: RunRef): Promise<Approval[]> {
    const key = { pk: runId, sk: `subject#${subject}` };
    const item = await this.#table.update<{ ids: Set<string> }>(key, { add: { ids: new Set([id]) }, set: { ttl } });
    const others = await Promise.all([...item!.ids].filter((each) => each !== id).map((each) => this.find(each)));
    return others.filter((other) => other !== undefined);
  }

  /** @param listed false for one that is about to be decided, which nobody is to be shown */
  async open(request: ApprovalRequest, parcel: Parcel, listed = true): Promise<void> {
    const listing = listed && { list: WAITING_LIST, listOrder: `${request.requestedAt}#${request.id}` };
    await this.#table.update(keyOf(request.id), {
      set: { request: JSON.stringify(request), parcel: JSON.stringify(parcel), ttl: parcel.run.ttl, ...listing },
      when: ['request', 'is absent'],
    });
  }

  /** Step Functions makes a new token whenever it sends again, and only it knows which one is live. */
  async addToken(id: string, token: string): Promise<Approval | undefined> {
    const change: Change = { add: { taskTokens: new Set([token]) }, when: ['request', 'exists'] };
    const item = await this.#table.update<ApprovalItem>(keyOf(id), change);
    return item && approvalOf(item);
  }

  async noteSent(id: string): Promise<void> {
    await this.#table.update(keyOf(id), { set: { sent: true } });
  }

  /** The first decision stands. Gives the approval with that decision. */
  async decide(id: string, decision: Decision, answerId = 'none'): Promise<Approval | undefined> {
    const item = await this.#table.update<ApprovalItem>(keyOf(id), {
      keep: { decision, answerId },
      remove: ['list', 'listOrder'],
      when: ['request', 'exists'],
    });
    return item && approvalOf(item);
  }

  async *ofRun(runId: string): AsyncGenerator<Approval> {
    for await (const item of this.#table.query<ApprovalItem>(runId, 'approval#')) yield approvalOf(item);
  }

  async *waiting(): AsyncGenerator<Approval> {
    for await (const item of this.#table.list<ApprovalItem>(WAITING_LIST, 'oldest-first')) yield approvalOf(item);
  }

  countWaiting(): Promise<number> {
    return this.#table.countListed(WAITING_LIST);
  }
}
