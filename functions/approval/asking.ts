import { ExecutionAlreadyExists, StartExecutionCommand } from '@aws-sdk/client-sfn';
import type { ApprovalStage } from '../../shared/pipeline/graph.ts';
import { parseShown, recordJson } from '../../shared/runs/casualties.ts';
import { decodeEntries } from '../../shared/runs/encoding.ts';
import { FIRST_FORMAT } from '../../shared/runs/format.ts';
import { approvalIdOf, type Approval, type ApprovalRequest } from '../../shared/runs/ledger/approvals.ts';
import { isLive } from '../../shared/runs/ledger/runs.ts';
import { LARGEST_BODY, messageBody } from '../../shared/runs/messages.ts';
import type { Parcel } from '../../shared/runs/parcel.ts';
import { TRACKS } from '../../shared/runs/standing.ts';
import { messageOf } from '../../shared/steps/step.ts';
import { connectDecisions } from '../runtime/connect-decisions.ts';
import { RESHAPED } from '../runtime/deliver.ts';
import { failRun } from '../runtime/forward.ts';
import { variable, type Runtime } from '../runtime/runtime.ts';
import { settle } from '../runtime/settle.ts';

/** In characters. With the record's own parcel, it fits a ledger item. */
const LONGEST_SHOWN = 32_000;
const GAUGE_EVERY_MS = 10_000;

/** Opens approvals. No step here takes a lease, because each is harmless when repeated. */
export class Asking {
  readonly #stage: ApprovalStage;
  readonly #runtime: Runtime;
  readonly #connected: ReturnType<typeof connectDecisions>;
  #gaugedAt = 0;

  constructor(stage: ApprovalStage, runtime: Runtime) {
    this.#stage = stage;
    this.#runtime = runtime;
    this.#connected = connectDecisions(runtime);
  }

  async ask(parcel: Parcel): Promise<void> {
    const { runs, approvals, pipeline } = this.#runtime;
    const { run } = parcel;
    if (run.shape !== pipeline.shape) return failRun(parcel, RESHAPED, this.#runtime);
    if (!isLive(await runs.find(run.id), run)) return;

    const request = await this.#requestFor(parcel);
    await approvals.open(request, parcel);
    try {
      const input = JSON.stringify({ approvalId: request.id });
      const start = { stateMachineArn: variable('stateMachineArn'), name: request.id, input };
      await this.#connected.sfn.send(new StartExecutionCommand(start));
    } catch (error) {
      if (!(error instanceof ExecutionAlreadyExists)) throw error;
    }
    await settle(parcel, [TRACKS.quiet], false, this.#runtime);
  }

  /** The execution is now waiting. A decision or a stop may have come before it got that far. */
  async takeToken(approvalId: string, taskToken: string): Promise<void> {
    const { runs, approvals, queues, meters } = this.#runtime;
    const { decisions } = this.#connected;
    const approval = await approvals.addToken(approvalId, taskToken);
    if (!approval) return;
    if (approval.decision) return decisions.wake(approval);

    const { run } = approval.parcel;
    if (!isLive(await runs.find(run.id), run)) return decisions.withdraw(approvalId);
    if (approval.sent) return;

    await queues.sendTo(variable('requestQueueUrl'), [{ body: await this.#outbound(approval) }]);
    await approvals.noteSent(approvalId);

    if (Date.now() - this.#gaugedAt < GAUGE_EVERY_MS) return;
    this.#gaugedAt = Date.now();
    meters.ofPipeline({ ApprovalsWaiting: await approvals.countWaiting() });
  }

  async #requestFor(parcel: Parcel): Promise<ApprovalRequest> {
    const { pipeline } = this.#runtime;
    const { json, line } = await this.#shownOf(parcel);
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
    const { json } = await this.#shownOf(parcel);
    const whole = json.length <= LARGEST_BODY && bodyOf({ ...request, record: parseShown(json), truncated: undefined });
    return whole && whole.length <= LARGEST_BODY ? whole : bodyOf(request);
  }

  async #shownOf({ cargo }: Parcel): Promise<{ json: string; line: number }> {
    const { value, line } = decodeEntries(await this.#runtime.work.unload(cargo))[0]!;
    return { json: recordJson(await this.#shown(value)), line };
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
