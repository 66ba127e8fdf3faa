import { createHash } from 'node:crypto';
import type { ApprovalRequest, Client } from '../../../shared/client/index.ts';
import type { Snapshot } from '../protocol.ts';
import { firstOf } from '../first-of.ts';

const MOST_LISTED = 1000;

/** The oldest records that wait for a decision, as they were when last read. */
export class Inbox {
  items: ApprovalRequest[] = [];
  more = false;

  async read(client: Client): Promise<void> {
    ({ items: this.items, more: this.more } = await firstOf(client.approvals(), MOST_LISTED));
  }

  waitingIn(runId: string): number {
    return this.items.filter((request) => request.runId === runId).length;
  }

  summary(): Snapshot['approvals'] {
    const byStage = new Map<string, number>();
    const edition = createHash('sha256');
    for (const { id, stage } of this.items) {
      byStage.set(stage, (byStage.get(stage) ?? 0) + 1);
      edition.update(id);
    }
    const waiting = this.items.length;
    return { waiting, more: this.more, byStage: Object.fromEntries(byStage), edition: edition.digest('base64url') };
  }
}
