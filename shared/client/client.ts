import { randomUUID } from 'node:crypto';
import type { Readable } from 'node:stream';
import { GetCallerIdentityCommand, STSClient } from '@aws-sdk/client-sts';
import { connectServices, type AwsServices } from '../ledger/connect.ts';
import { Decisions, type Answer, type Receipt } from '../ledger/decisions.ts';
import type { Deployment } from '../ledger/deployment.ts';
import type { ApprovalRequest } from '../ledger/items/approvals.ts';
import type { RunItem } from '../ledger/items/runs.ts';
import type { Report } from '../records/report.ts';
import { clientConfig, type AwsConfig } from '../services/config.ts';
import { connectExecutions } from '../services/step-functions.ts';
import { ClientError } from './client-error.ts';
import { Controls, type Tuned, type TuneOptions } from './controls.ts';
import { poll } from './poll.ts';
import { downloadResults, openResult } from './results.ts';
import { reportOf, statusOf, summaryOf, type RunSummary } from './run-state.ts';
import { trace, type Trace } from './trace.ts';
import type { StageControl } from './triggers.ts';
import { asFile, upload, type Uploaded, type UploadOptions, type UploadSource } from './upload.ts';

export interface WaitOptions {
  /**
   * Also returns when all that is left of the run waits for approval.
   * @default false
   */
  orWaiting?: boolean;
  /** @default it waits as long as the run lasts */
  signal?: AbortSignal | undefined;
}

export interface DecideOptions {
  /** @default the caller's AWS identity */
  by?: string | undefined;
  /** @default none */
  comment?: string | undefined;
  /**
   * What an `ask` is approved with. One that does not fit its schema fails the record, which a redrive asks about again.
   * @default none
   */
  reply?: unknown;
}

interface Revision {
  /** @default the latest */
  revision?: number | undefined;
}

/** S3 can take over a minute to announce an upload. */
const PATIENCE_MS = 300_000;

/** One pipeline, deployed or on the local cloud. Get one from `connect()`. */
export class Client {
  readonly deployment: Deployment;
  /** @internal */
  readonly services: AwsServices;
  /** @internal */
  readonly aws: AwsConfig;
  readonly #decisions: Decisions;
  readonly #controls: Controls;
  /** The runs that this client has begun. They may not be in the ledger yet. */
  readonly #begun = new Set<string>();
  #identity: string | undefined;

  constructor(deployment: Deployment, aws: AwsConfig) {
    this.deployment = deployment;
    this.aws = aws;
    this.services = connectServices(deployment, aws);
    this.#decisions = new Decisions(this.services.approvals, connectExecutions(aws));
    this.#controls = new Controls(deployment, this.services, aws);
  }

  /** Begins a run by putting a file in the input bucket. */
  async upload(source: UploadSource, options: UploadOptions = {}): Promise<Uploaded> {
    const uploaded = await upload(source, options, this.deployment, this.services.s3);
    this.#begun.add(uploaded.runId);
    return uploaded;
  }

  /**
   * Begins a run of these records. They travel as JSON, and the stage's schema checks them.
   *
   * @example
   * const { runId } = await client.send([{ sku: 'A-1', quantity: 2 }], { to: 'orders' });
   */
  async send(records: Iterable<unknown> | AsyncIterable<unknown>, options: UploadOptions = {}): Promise<Uploaded> {
    return this.upload(asFile(records), options);
  }

  /** Gives the report once the run has ended, however it ended. */
  wait(runId: string, { orWaiting = false, signal }: WaitOptions = {}): Promise<Report> {
    return poll(async () => {
      const run = await this.#find(runId, signal, true);
      const status = orWaiting ? await statusOf(run, this.services) : run.status;
      const report = status === 'running' ? undefined : await reportOf(run, this.services);
      return report?.status === 'running' ? undefined : report;
    }, signal);
  }

  /** The run's report. While the run is open, it holds the counts so far. */
  async status(runId: string, { revision, signal }: Revision & Pick<WaitOptions, 'signal'> = {}): Promise<Report> {
    const run = await this.#find(runId, signal);
    if (revision === undefined || revision === run.ref.revision) return reportOf(run, this.services);

    const report = await this.services.runs.report({ id: runId, revision });
    if (!report) throw new ClientError(`Run ${runId} has no revision ${revision}. Its latest is ${run.ref.revision}.`);
    return report;
  }

  /** Every run, the newest first. */
  async *runs(): AsyncGenerator<RunSummary> {
    for await (const run of this.services.runs.list()) yield summaryOf(run, this.services);
  }

  /** The records that wait for a decision, of one run or of all. */
  async *approvals(runId?: string): AsyncGenerator<ApprovalRequest> {
    const { approvals } = this.services;
    if (runId !== undefined) await this.#find(runId);
    for await (const { request, decision } of runId === undefined ? approvals.waiting() : approvals.ofRun(runId)) {
      if (!decision) yield request;
    }
  }

  /** The first decision stands. The receipt says whether it was this one. */
  async decide(approvalId: string, decision: Answer['decision'], options: DecideOptions = {}): Promise<Receipt> {
    if (decision !== 'approve' && decision !== 'reject') {
      throw new ClientError(`A decision is "approve" or "reject", got ${JSON.stringify(decision)}.`);
    }
    const by = options.by ?? (await this.identity());
    return this.#decisions.answer({ ...options, approvalId, decision, by }, randomUUID());
  }

  /** The ARN that AWS knows the caller by. */
  async identity(): Promise<string> {
    this.#identity ??= (await new STSClient(clientConfig(this.aws)).send(new GetCallerIdentityCommand())).Arn;
    return this.#identity ?? 'unknown';
  }

  /** Runs a run's failed records again, as its next revision. Returns once that has begun: `wait` for its end. */
  async redrive(runId: string): Promise<{ runId: string; revision: number }> {
    const { ref, status } = await this.#find(runId);
    const refused = (why: string) => new ClientError(`Run ${runId} cannot be redriven. ${why}`);
    if (status === 'running') throw refused('It has not ended.');

    const request = randomUUID();
    await this.services.queues.tellFinisher({ type: 'redrive', run: ref, request });
    return poll(async (elapsedMs) => {
      const { ref: latest, redrive } = await this.#find(runId);
      if (latest.revision > ref.revision) return { runId, revision: ref.revision + 1 };
      if (redrive?.request === request && redrive.refusal) throw refused(redrive.refusal);
      if (elapsedMs > PATIENCE_MS) throw new ClientError(`The redrive of ${runId} is queued, but has not begun yet.`);
      return undefined;
    });
  }

  /** Stops a run and gives its report. One that has ended already stays as it ended. */
  async cancel(runId: string, { signal }: Pick<WaitOptions, 'signal'> = {}): Promise<Report> {
    const { ref, status } = await this.#find(runId, signal);
    if (status === 'running') {
      const stop = { status: 'cancelled', reason: `Cancelled by ${await this.identity()}.` } as const;
      await this.services.queues.tellFinisher({ type: 'stop', run: ref, stop });
    }
    return this.wait(runId, { signal });
  }

  /** Stops these stages, or all, from taking parcels. What is under way finishes, and the rest waits in the queues. */
  pause(stages?: string[]): Promise<StageControl[]> {
    return this.#controls.enable(false, stages);
  }

  resume(stages?: string[]): Promise<StageControl[]> {
    return this.#controls.enable(true, stages);
  }

  /**
   * Changes how hard the pipeline works, for runs under way too. Gives the settings that then hold.
   *
   * @example
   * await client.tune({ concurrency: { price: 50 }, capacity: 256 });
   */
  tune(options: TuneOptions = {}): Promise<Tuned> {
    return this.#controls.tune(options);
  }

  /** Tells what became of the row that starts on this line of the run's file, so far. */
  async trace(runId: string, line: number): Promise<Trace> {
    return trace(await this.#find(runId), line, this.services);
  }

  /** Streams one of a run's results, such as `rejected.jsonl`. */
  async open(runId: string, file: string, revision: Revision = {}): Promise<Readable> {
    return openResult(await this.status(runId, revision), file, this.deployment.outputBucket, this.services.s3);
  }

  /** Writes all of a run's results into a folder, and gives their paths. */
  async download(runId: string, folder: string, revision: Revision = {}): Promise<string[]> {
    return downloadResults(await this.status(runId, revision), folder, this.deployment.outputBucket, this.services.s3);
  }

  #find(runId: string, signal?: AbortSignal, patient = this.#begun.has(runId)): Promise<RunItem> {
    return poll(async (elapsedMs) => {
      const wellFormed = /^[0-9a-f]{20}$/.test(runId);
      const run = wellFormed ? await this.services.runs.find(runId) : undefined;
      if (run) this.#begun.delete(runId);
      if (run || (wellFormed && patient && elapsedMs < PATIENCE_MS)) return run;
      throw new ClientError(`Pipeline "${this.deployment.pipeline}" has no run ${JSON.stringify(runId)}.`);
    }, signal);
  }
}
