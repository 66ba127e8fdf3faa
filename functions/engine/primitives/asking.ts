import { Decisions } from '../../../shared/ledger/decisions.ts';
import { FIRST_FORMAT } from '../../../shared/ledger/format.ts';
import { approvalIdOf, type Approval, type ApprovalRequest } from '../../../shared/ledger/items/approvals.ts';
import { isLive } from '../../../shared/ledger/items/runs.ts';
import { parseShown, recordJson } from '../../../shared/ledger/listed-records.ts';
import { TRACKS } from '../../../shared/ledger/progress.ts';
import type { Parcel } from '../../../shared/ledger/parcel.ts';
import { decodeEntries } from '../../../shared/records/encoding.ts';
import type { Entry } from '../../../shared/records/entry.ts';
import { messageOf } from '../../../shared/records/errors.ts';
import { LARGEST_BODY, messageBody } from '../../../shared/services/queues.ts';
import type { Executions } from '../../../shared/services/step-functions.ts';
import type { WaitStage } from '../../../shared/stages/primitives.ts';
import { failRun, RESHAPED } from '../parcels/deliver.ts';
import { settle } from '../parcels/settle.ts';
import { variable, type Runtime } from '../runtime.ts';
import { earlierDecision } from './earlier-decision.ts';

/** In characters. With the record's own parcel, it fits a ledger item. */
const LONGEST_SHOWN = 32_000;
const GAUGE_EVERY_MS = 10_000;

/** Opens approvals. No step here takes a lease, because each is harmless when repeated. */
export class Asking {
  readonly #stage: WaitStage;
  readonly #runtime: Runtime;
  readonly #executions: Executions;
  readonly #decisions: Decisions;
  #gaugedAt = 0;

  constructor(stage: WaitStage, runtime: Runtime, executions: Executions) {
    this.#stage = stage;
    this.#runtime = runtime;
    this.#executions = executions;
    this.#decisions = new Decisions(runtime.approvals, executions);
  }

  async ask(parcel: Parcel): Promise<void> {
    const { runs, approvals, queues, pipeline } = this.#runtime;
    const { run } = parcel;
    if (!pipeline.fits(run)) return failRun(parcel, RESHAPED, this.#runtime);
    if (!isLive(await runs.find(run.id), run)) return;

    const entry = await this.#entryOf(parcel);
    const earlier = await earlierDecision(parcel, entry, this.#stage, this.#runtime);
    const request = await this.#requestFor(parcel, entry);
    await approvals.open(request, parcel, !earlier);
    if (earlier) {
      await approvals.decide(request.id, earlier);
      await queues.send([{ stage: parcel.stage, message: { type: 'resume', approvalId: request.id, expired: false } }]);
      return;
    }
    await this.#executions.start(variable(this.#runtime, 'stateMachineArn'), request.id);
    await settle(parcel, [TRACKS.quiet], false, this.#runtime);
  }

  /** The execution is now waiting. A decision or a stop may have come before it got that far. */
  async takeToken(approvalId: string, taskToken: string): Promise<void> {
    const { runs, approvals, queues, meters } = this.#runtime;
    const decisions = this.#decisions;
    const approval = await approvals.addToken(approvalId, taskToken);
    if (!approval) return;
    if (approval.decision) return decisions.wake(approval);

    const { run } = approval.parcel;
    if (!isLive(await runs.find(run.id), run)) return decisions.withdraw(approvalId);
    if (approval.sent) return;

    await queues.sendTo(variable(this.#runtime, 'requestQueueUrl'), [{ body: await this.#outbound(approval) }]);
    await approvals.noteSent(approvalId);

    if (Date.now() - this.#gaugedAt < GAUGE_EVERY_MS) return;
    this.#gaugedAt = Date.now();
    meters.ofPipeline({ ApprovalsWaiting: await approvals.countWaiting() });
  }

  async #requestFor(parcel: Parcel, { value, line }: Entry): Promise<ApprovalRequest> {
    const { pipeline } = this.#runtime;
    const json = recordJson(await this.#shown(value));
    const now = Date.now();
    return {
      id: approvalIdOf(parcel),
      pipeline: pipeline.name,
      runId: parcel.run.id,
      stage: parcel.stage,
      source: parcel.run.source.key,
      line: line || null,
      ...(json.length > LONGEST_SHOWN
        ? { record: `${json.slice(0, LONGEST_SHOWN)}…`, truncated: true }
        : { record: parseShown(json) }),
      wantsReply: this.#stage.reply !== undefined,
      requestedAt: new Date(now).toISOString(),
      expiresAt: new Date(now + this.#stage.waitSeconds * 1000).toISOString(),
    };
  }

  /** A message has room for much more of a record than the ledger has. */
  async #outbound({ request, parcel }: Approval): Promise<string> {
    const bodyOf = (content: ApprovalRequest) => messageBody({ version: FIRST_FORMAT, ...content });
    if (!request.truncated) return bodyOf(request);
    const json = recordJson(await this.#shown((await this.#entryOf(parcel)).value));
    const whole = json.length <= LARGEST_BODY && bodyOf({ ...request, record: parseShown(json), truncated: undefined });
    return whole && whole.length <= LARGEST_BODY ? whole : bodyOf(request);
  }

  async #entryOf({ payload }: Parcel): Promise<Entry> {
    return decodeEntries(await this.#runtime.work.payloadOf(payload))[0]!;
  }

  /** `show` may be there to hide something, so the whole record is no stand-in for it. */
  async #shown(value: unknown): Promise<unknown> {
    try {
      return this.#stage.show ? await this.#stage.show(value as never) : value;
    } catch (error) {
      return `The record cannot be shown: ${messageOf(error)}`;
    }
  }
}
