import { setTimeout as sleep } from 'node:timers/promises';
import pMap from 'p-map';
import { Decisions } from '../../../shared/ledger/decisions.ts';
import type { Approval } from '../../../shared/ledger/items/approvals.ts';
import { endingKey, type EndingItem, type RunItem } from '../../../shared/ledger/items/runs.ts';
import type { Stop } from '../../../shared/ledger/messages.ts';
import { HOPS, type RunRef } from '../../../shared/ledger/parcel.ts';
import { REPORT_FILE, resultsPrefix, type Report } from '../../../shared/records/report.ts';
import { Tally } from '../../../shared/ledger/tally.ts';
import { messageOf } from '../../../shared/records/errors.ts';
import type { Executions } from '../../../shared/services/step-functions.ts';
import { Busy, holding } from '../parcels/lease.ts';
import { callDestination } from '../parcels/transaction.ts';
import { variable, type Runtime } from '../runtime.ts';
import { seal } from './seal.ts';
import { finalReport } from './verdict.ts';
import { writeOutputs } from './write-outputs.ts';

const CLEAN_UP_MS = 60_000;
const WITHDRAWALS_AT_ONCE = 8;

/** The run-finished event. */
export type Announce = (event: Pick<Report, 'pipeline' | 'status'>) => Promise<void>;

/** Ends runs: the outputs, the destinations, the report, and then the announcement. Each step is safe to repeat. */
export class Finisher {
  readonly decisions: Decisions;
  readonly #runtime: Runtime;
  readonly #publish: Announce;

  constructor(runtime: Runtime, executions: Executions, announce: Announce) {
    this.decisions = new Decisions(runtime.approvals, executions);
    this.#runtime = runtime;
    this.#publish = announce;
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
      const { crashes } = lease;
      const report =
        (await runs.report(run)) ?? (await this.#writeResults((await runs.find(run.id))!, crashes, lastResort));
      // Only now, so that no later attempt can commit what has been aborted.
      if (report.status !== 'succeeded') await this.#abort(run, crashes);
      await this.#putReport(report);
      if (lastResort === undefined) await this.#cleanUp(run, report);
      await runs.end(run, report);
      await this.#announce(report);
      await runs.noteAnnounced(run);
    });
  }

  async #writeResults(run: RunItem, crashes: number, lastResort: string | undefined): Promise<Report> {
    const { runs, approvals } = this.#runtime;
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
    const report = await finalReport({ ...tally.report(run, layout), files }, tally, untaken, ending, this.#runtime);
    if (plan.feeds.every(({ provisional }) => provisional === undefined)) return runs.keepReport(ref, report);
    // The first verdict stands, so a stop comes too late for a run whose destinations may have committed.
    return runs.keepReport(ref, await this.#commit(ref, await runs.keepReport(ref, report, 'verdict'), crashes));
  }

  /** Commits the destinations of a run that is to succeed, up to the first that cannot. Gives the report to keep. */
  async #commit(run: RunRef, verdict: Report, crashes: number): Promise<Report> {
    const { runs } = this.#runtime;
    const { open, committed } = await runs.transactions(run);
    let { status, error, warnings } = verdict;
    for (const name of status === 'succeeded' ? open : []) {
      const records = verdict.stages[name]!.out;
      const problem = await callDestination(name, 'commit', run, this.#runtime, { records, crashes });
      if (problem !== undefined) {
        [status, error] = ['failed', `${problem} The commit may have taken effect all the same. Redrive the run.`];
        break;
      }
      await runs.noteCommitted(run, name);
      committed.push(name);
    }
    const standing = committed.map((name) => `Stage "${name}" has committed, and a redrive leaves it as it is.`);
    if (status !== 'succeeded') warnings = [...warnings, ...standing];
    return { ...verdict, status, error, warnings, endedAt: new Date().toISOString() };
  }

  async #abort(run: RunRef, crashes: number): Promise<void> {
    const { runs, logger } = this.#runtime;
    const [{ open }, latest] = await Promise.all([runs.transactions(run), runs.find(run.id)]);
    // A revision that has ended has been aborted, and a repeat could meet its redrive.
    if (latest?.ref.revision !== run.revision || latest.status !== 'running') return;
    for (const name of open) {
      const problem = await callDestination(name, 'abort', run, this.#runtime, { crashes });
      if (problem !== undefined) logger.error('A destination did not abort.', { problem });
    }
  }

  async #putReport(report: Report): Promise<void> {
    const place = {
      bucket: variable(this.#runtime, 'outputBucket'),
      key: resultsPrefix(report.runId, report.revision) + REPORT_FILE,
    };
    await this.#runtime.objects.put(place, `${JSON.stringify(report, null, 2)}\n`, 'application/json');
  }

  async #cleanUp({ hops }: RunRef, report: Report): Promise<void> {
    const { pipeline, logger, environment } = this.#runtime;
    // The hook may be what makes the loop that this run was stopped for.
    if (!pipeline.settings.cleanUp || hops >= HOPS.most) return;
    environment[HOPS.variable] = String(hops + 1);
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
    const { runId, revision, status, read, filtered, rejected, failed } = report;
    const { version, pipeline, source, outputs, error } = report;
    const counts = { read, filtered, rejected, failed };
    const results = { bucket: variable(this.#runtime, 'outputBucket'), prefix: resultsPrefix(runId, revision) };
    const event = { version, pipeline, runId, revision, source, status, ...counts, outputs, error, results };

    const waiting = await approvals.countWaiting();
    await this.#publish(event);
    logger.info('A run ended.', { status, revision, ...counts });
    meters.ofPipeline({
      RunLatency: Date.parse(report.endedAt!) - Date.parse(report.startedAt),
      FailedRuns: Number(status === 'failed' || status === 'partial'),
      ApprovalsWaiting: waiting,
    });
  }
}
