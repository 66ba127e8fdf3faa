import { parseShown, type ListedRecord } from '../ledger/listed-records.ts';
import { PIECES } from '../ledger/commit.ts';
import { decodeEntries } from '../records/encoding.ts';
import { approvalIdOf } from '../ledger/items/approvals.ts';
import type { Node } from '../ledger/items/parcels.ts';
import type { Parcel, RunRef } from '../ledger/parcel.ts';
import { decodePiece } from '../ledger/pieces.ts';
import type { Feed } from '../ledger/plan.ts';
import type { Services } from '../ledger/services.ts';
import { headsOf, type Slice } from '../ledger/slices.ts';
import { turnsOf } from '../ledger/turns.ts';
import { childrenOf } from '../ledger/work-bucket.ts';
import { happeningOf, sentenceOf, type Happening, type TraceEvent } from './trace-events.ts';

const UNREAD = 'The run gave up before it read this part of the file.';

/** Follows one source line down the parcels of a slice, reading only those that can hold it. */
export class SliceTrace {
  readonly #slice: Slice;
  readonly #line: number;
  readonly #services: Services;

  constructor(slice: Slice, line: number, services: Services) {
    this.#slice = slice;
    this.#line = line;
    this.#services = services;
  }

  async *events(run: RunRef, { name: feed, generation }: Feed): AsyncGenerator<TraceEvent> {
    for (const [index, head] of headsOf(this.#slice).entries()) {
      const address = { feed, generation, slice: this.#slice.index, revision: head.revision, path: [] };
      for (const { parcel } of childrenOf({ run, address }, head)) {
        if (!(await this.#holds(parcel))) continue;
        if (index > 0) yield eventOf({ kind: 'redriven' }, parcel, head.commit.effort?.at);
        yield* this.#follow(parcel);
      }
    }
  }

  async *#follow(parcel: Parcel): AsyncGenerator<TraceEvent> {
    const { revision, path } = parcel.address;
    const node = this.#slice.nodes.find((each) => each.revision === revision && each.path.join() === path.join());
    const approval = parcel.records === 1 ? await this.#services.approvals.find(approvalIdOf(parcel)) : undefined;
    if (approval) {
      const { id: approvalId, record, requestedAt, expiresAt } = approval.request;
      const { decision } = approval;
      yield eventOf({ kind: 'held', approvalId, record, expiresAt }, parcel, requestedAt);
      if (decision) yield eventOf({ kind: 'decided', approvalId, decision }, parcel, decision.at);
    }
    if (!node) {
      if (!approval || approval.decision) yield eventOf({ kind: 'queued' }, parcel, undefined);
      return;
    }

    const at = node.commit.effort?.at;
    for (const happening of await this.#happenings(node)) yield eventOf(happening, parcel, at);
    for (const { parcel: child, delaySeconds } of childrenOf(parcel, node)) {
      if (!(await this.#holds(child))) continue;
      // An approval stage also splits its parcels, but no attempt has been made then.
      const again = child.stage === parcel.stage && (delaySeconds !== undefined || child.suspect);
      if (again) yield eventOf({ kind: 'retried' }, parcel, at);
      yield* this.#follow(child);
    }
  }

  async #happenings({ commit, body }: Node): Promise<Happening[]> {
    const { work } = this.#services;
    if (commit.redrive?.segment) return [{ kind: 'failed', reason: commit.error ?? UNREAD, record: null }];

    const happenings = commit.turns ? turnsOf(await work.read(body, commit.turns), this.#line).map(happeningOf) : [];
    for (const kind of ['rejected', 'failed'] as const) {
      const piece = commit.pieces[PIECES[kind]];
      const items = piece ? decodePiece(await work.read(body, piece.span)) : [];
      for (const { text } of items.filter((item) => item.text.startsWith(`{"line":${this.#line},`))) {
        const { reason, record } = parseShown<ListedRecord>(text);
        happenings.push({ kind, reason, record });
      }
    }
    return happenings;
  }

  async #holds({ lines: [first, last], segment, root, payload }: Parcel): Promise<boolean> {
    const line = this.#line;
    if (segment) {
      // A segment's range ends where the next one starts, and the file's last segment does not know its end.
      const { children, next } = headsOf(this.#slice)[0]!.commit;
      const endsFile = next === null && root === children.length - 1;
      return first <= line && (endsFile || line < last || line === first);
    }
    if (line < first || line > last) return false;
    if (line === first || line === last) return true;
    return decodeEntries(await this.#services.work.payloadOf(payload)).some((entry) => entry.line === line);
  }
}

function eventOf(happening: Happening, { stage, address }: Parcel, at: number | string | undefined): TraceEvent {
  const time = at === undefined ? null : new Date(at).toISOString();
  return { ...happening, stage, revision: address.revision, at: time, text: sentenceOf(happening) };
}
