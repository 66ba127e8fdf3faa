import { ExecutionAlreadyExists, StartExecutionCommand } from '@aws-sdk/client-sfn';
import type { ApprovalStage } from '../../shared/pipeline/graph.ts';
import { parseShown, recordJson } from '../../shared/runs/casualties.ts';
import { decodeEntries } from '../../shared/runs/encoding.ts';
import { FORMAT_VERSION } from '../../shared/runs/format.ts';
import { approvalIdOf, type ApprovalRequest } from '../../shared/runs/ledger/approvals.ts';
import { isLive } from '../../shared/runs/ledger/runs.ts';
import { messageBody } from '../../shared/runs/messages.ts';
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

    const body = messageBody({ version: FORMAT_VERSION, ...approval.request });
    await queues.sendTo(variable('requestQueueUrl'), [{ body }]);
    await approvals.noteSent(approvalId);

    if (Date.now() - this.#gaugedAt < GAUGE_EVERY_MS) return;
    this.#gaugedAt = Date.now();
    meters.ofPipeline({ ApprovalsWaiting: await approvals.countWaiting() });
  }

  async #requestFor(parcel: Parcel): Promise<ApprovalRequest> {
    const { work, pipeline } = this.#runtime;
    const { value, line } = decodeEntries(await work.unload(parcel.cargo))[0]!;
    const json = recordJson(await this.#shown(value));
    const now = Date.now();
    return {
      id: approvalIdOf(parcel),
      pipeline: pipeline.name,
      runId: parcel.run.id,
      stage: parcel.stage,
      source: parcel.run.source.key,
      line: line || null,
      record: json.length > LONGEST_SHOWN ? `${json.slice(0, LONGEST_SHOWN)}…` : parseShown(json),
      requestedAt: new Date(now).toISOString(),
      expiresAt: new Date(now + this.#stage.waitSeconds * 1000).toISOString(),
    };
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
