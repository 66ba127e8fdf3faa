import { setTimeout as sleep } from 'node:timers/promises';
import { PutObjectCommand } from '@aws-sdk/client-s3';
import { PublishCommand, SNSClient } from '@aws-sdk/client-sns';
import pMap from 'p-map';
import type { Approval } from '../../shared/runs/ledger/approvals.ts';
import { endingKey, type EndingItem, type RunItem } from '../../shared/runs/ledger/runs.ts';
import { messageBody, type Stop } from '../../shared/runs/messages.ts';
import type { RunRef } from '../../shared/runs/parcel.ts';
import { REPORT_FILE, resultsPrefix, type Report } from '../../shared/runs/report.ts';
import { HOPS } from '../../shared/runs/run-id.ts';
import { clientConfig } from '../../shared/runs/services.ts';
import { Tally } from '../../shared/runs/tally.ts';
import { messageOf } from '../../shared/steps/step.ts';
import { connectDecisions } from '../runtime/connect-decisions.ts';
import { Busy, holding } from '../runtime/lease.ts';
import { variable, type Runtime } from '../runtime/runtime.ts';
import { seal } from './seal.ts';
import { finalReport } from './verdict.ts';
import { writeOutputs } from './write-outputs.ts';

const CLEAN_UP_MS = 60_000;
const WITHDRAWALS_AT_ONCE = 8;

/** Ends runs: the outputs, then the report, then the announcement. Each step is safe to repeat. */
export class Finisher {
  readonly decisions;
  readonly #runtime: Runtime;
  readonly #sns = new SNSClient(clientConfig({}));

  constructor(runtime: Runtime) {
    this.#runtime = runtime;
    this.decisions = connectDecisions(runtime).decisions;
  }

  async stop(run: RunRef, stop: Stop): Promise<void> {
    await this.#runtime.runs.stop(run, stop);
    await this.finish(run);
  }

  /** @param lastResort why finishing has failed so far. It leaves out the outputs and the clean-up hook. */
  async finish(run: RunRef, lastResort?: string): Promise<void> {
    const { leases, leaseMs, runs } = this.#runtime;
    const { item, lease } = await leases.take<EndingItem>(endingKey(run), leaseMs);
    if (item.commit !== undefined) return;
    if (!lease) throw new Busy(item);

    await holding(lease, this.#runtime, async () => {
      const report = (await runs.report(run)) ?? (await this.#writeResults((await runs.find(run.id))!, lastResort));
      await this.#putReport(report);
      if (lastResort === undefined) await this.#cleanUp(run, report);
      await runs.end(run, report);
      await this.#announce(report);
      await runs.noteAnnounced(run);
    });
  }

  async #writeResults(run: RunItem, lastResort: string | undefined): Promise<Report> {
    const { runs, approvals, pipeline } = this.#runtime;
    const { ref, stop } = run;
    const [progress, layout] = await Promise.all([runs.progress(ref), runs.layout(ref.id)]);
    const { plan } = progress!;

    if (stop) {
      const withdraw = ({ request, decision }: Approval) =>
        decision ? undefined : this.decisions.withdraw(request.id);
      await pMap(approvals.ofRun(ref.id), withdraw, { concurrency: WITHDRAWALS_AT_ONCE });
      await seal(ref, plan, stop, this.#runtime);
    }

    const tally = await Tally.of(ref, plan, this.#runtime);
    const untaken = tally.failUntaken();
    const files = lastResort === undefined ? await writeOutputs(ref, tally, this.#runtime) : [];
    const ending = lastResort === undefined ? stop : ({ status: 'failed', reason: lastResort } as const);
    const report = finalReport(
      { ...tally.report(run, layout), files },
      tally,
      untaken,
      ending,
      pipeline.settings.tolerance,
    );
    return runs.keepReport(ref, report);
  }

  async #putReport(report: Report): Promise<void> {
    const Key = resultsPrefix(report.runId, report.revision) + REPORT_FILE;
    const Body = `${JSON.stringify(report, null, 2)}\n`;
    await this.#runtime.s3.send(
      new PutObjectCommand({ Bucket: variable('outputBucket'), Key, Body, ContentType: 'application/json' }),
    );
  }

  async #cleanUp({ hops }: RunRef, report: Report): Promise<void> {
    const { pipeline, logger } = this.#runtime;
    // The hook may be what makes the loop that this run was stopped for.
    if (!pipeline.settings.cleanUp || hops >= HOPS.most) return;
    process.env[HOPS.variable] = String(hops + 1);
    const over = new AbortController();
    const tooLong = sleep(CLEAN_UP_MS, undefined, over).then(() => Promise.reject(new Error('It took over a minute.')));
    try {
      await Promise.race([tooLong, (async () => pipeline.settings.cleanUp?.(structuredClone(report)))()]);
    } catch (error) {
      logger.error('The cleanUp hook failed.', { error: messageOf(error) });
    } finally {
      over.abort();
    }
  }

  async #announce(report: Report): Promise<void> {
    const { meters, approvals, logger } = this.#runtime;
    const { version, pipeline, runId, revision, source, status, read, filtered, rejected, failed, outputs, error } =
      report;
    const results = { bucket: variable('outputBucket'), prefix: resultsPrefix(runId, revision) };
    const event = {
      version,
      pipeline,
      runId,
      revision,
      source,
      status,
      read,
      filtered,
      rejected,
      failed,
      outputs,
      error,
    };
    const attribute = (StringValue: string) => ({ DataType: 'String', StringValue });

    const waiting = await approvals.countWaiting();
    await this.#sns.send(
      new PublishCommand({
        TopicArn: variable('finishedTopicArn'),
        Message: messageBody({ ...event, results }),
        MessageAttributes: { pipeline: attribute(pipeline), status: attribute(status) },
      }),
    );
    logger.info('A run ended.', { status, revision, read, filtered, rejected, failed });
    meters.ofPipeline({
      RunLatency: Date.parse(report.endedAt!) - Date.parse(report.startedAt),
      FailedRuns: Number(status === 'failed' || status === 'partial'),
      ApprovalsWaiting: waiting,
    });
  }
}
