import { finishTaker } from '../../../functions/engine/ending/finish.ts';
import { Finisher } from '../../../functions/engine/ending/finisher.ts';
import { duePosts } from '../../../functions/engine/parcels/settle.ts';
import { forkTaker } from '../../../functions/engine/primitives/fork.ts';
import { gatherTaker } from '../../../functions/engine/primitives/gather.ts';
import { sourceTaker } from '../../../functions/engine/primitives/source.ts';
import { stepsTaker } from '../../../functions/engine/primitives/steps.ts';
import { waitTaker } from '../../../functions/engine/primitives/wait.ts';
import { openRun } from '../../../functions/engine/runs/open-run.ts';
import type { Runtime } from '../../../functions/engine/runtime.ts';
import type { Take } from '../../../functions/engine/take-message.ts';
import { FINISH_STAGE } from '../../../shared/graph/description.ts';
import type { Fate } from '../../../shared/ledger/commit.ts';
import { unattended } from '../../../shared/ledger/decisions.ts';
import { ENVIRONMENT } from '../../../shared/ledger/environment.ts';
import { stageQueues, type Message } from '../../../shared/ledger/messages.ts';
import type { Report } from '../../../shared/records/report.ts';
import { ledgerOn } from '../../../shared/ledger/services.ts';
import type { Pipeline } from '../../../shared/pipeline/pipeline.ts';
import { decodeEntries } from '../../../shared/records/encoding.ts';
import { comparePositions } from '../../../shared/records/entry.ts';
import type { SendTo } from '../../../shared/services/queues.ts';
import type { Executions } from '../../../shared/services/step-functions.ts';
import type { RehearsalOptions } from '../options.ts';
import { memoryObjects } from './objects.ts';
import { MemoryTable } from './table.ts';

const UPLOAD = { bucket: 'input', key: 'inbox/test.jsonl', bytes: 0, metadata: {} };
/** No stage's name holds an underscore. */
const REQUESTS = 'approval_requests';
const CLEAN_UP_MS = 5000;
const ignore = () => undefined;

const ENVIRONMENT_IN_MEMORY = {
  [ENVIRONMENT.inputBucket]: 'input',
  [ENVIRONMENT.outputBucket]: 'output',
  [ENVIRONMENT.stateMachineArn]: 'waits',
  [ENVIRONMENT.requestQueueUrl]: REQUESTS,
};

const TAKERS = { steps: stepsTaker, fork: forkTaker, gather: gatherTaker, wait: waitTaker };

export type PlacedFate = Fate & { stage: string };

/**
 * Takes one run through the engine, on services that are held in memory. Messages are taken one at a time, and a delay
 * only puts a message behind others, so nothing waits.
 *
 * @returns the fates of its records in source order, feed after feed
 */
export async function runInMemory(
  pipeline: Pipeline,
  sourceName: string,
  options: RehearsalOptions,
): Promise<{ report: Report; fates: PlacedFate[] }> {
  const source = { ...UPLOAD, ...options.upload };
  const waiting: { queue: string; body: string; due: number }[] = [];
  const shutdowns: ((deadline: number) => Promise<void>)[] = [];
  const fates: (PlacedFate & { place: number[] })[] = [];
  const feeds = pipeline.reach.feedsFrom(sourceName);
  let now = 0;

  const sendTo: SendTo = async (queue, messages) => {
    for (const { body, delaySeconds = 0 } of messages) {
      // A run that is to stop does so before any other parcel is worked on.
      const due = queue === FINISH_STAGE && delaySeconds === 0 ? -1 : now + delaySeconds;
      waiting.splice(waiting.findLastIndex((each) => each.due <= due) + 1, 0, { queue, body, due });
    }
  };
  const around: Omit<Runtime, 'stageName'> = {
    ...ledgerOn(new MemoryTable(), memoryObjects({ [source.key]: '', ...options.files }), 'memory'),
    queues: stageQueues(sendTo, FINISH_STAGE),
    pipeline,
    leaseMs: 15_000,
    logger: { debug: ignore, info: ignore, warn: ignore, error: ignore, appendKeys: ignore },
    meters: { ofCommit: ignore, ofSteps: ignore, ofPipeline: ignore },
    environment: { ...ENVIRONMENT_IN_MEMORY },
    onShutdown: (close) => shutdowns.push(close),
    observe({ stage, address, root }, own) {
      for (const fate of own)
        fates.push({
          ...fate,
          stage,
          place: [feeds.indexOf(address.feed), address.slice, address.path.length && root + 1],
        });
    },
  };
  const runtimeOf = (stageName: string) => ({ ...around, stageName });
  const { approvals, queues, runs, work } = around;

  async function tellStage(message: Message & { approvalId: string }): Promise<void> {
    await queues.send([{ stage: (await approvals.find(message.approvalId))!.request.stage, message }]);
  }
  const executions: Executions = {
    start: (_machine, approvalId) => tellStage({ type: 'token', approvalId, taskToken: approvalId }),
    wake: (approvalId) => tellStage({ type: 'resume', approvalId, expired: false }),
  };

  const answer: Take = async (body) => {
    const { request, parcel } = (await approvals.find(JSON.parse(body).id))!;
    const { show = (record: unknown) => record } = pipeline.stageOf('wait', request.stage);
    const { decide = 'approve' } = options;
    // The request has been through JSON, which keeps no Date. When show() throws, it says why.
    const shown = async () => show(decodeEntries(await work.payloadOf(parcel.payload))[0]!.value as never);
    const given =
      typeof decide === 'function' ? decide(await shown().catch(() => request.record), request.stage) : decide;
    const reply = typeof given === 'object' ? JSON.stringify(given.reply) : undefined;
    await approvals.decide(request.id, {
      ...unattended(given === 'reject' ? 'rejected' : 'approved'),
      by: 'the test',
      reply,
    });
    await executions.wake(request.id);
  };

  const finishing = runtimeOf(FINISH_STAGE);
  const finisher = new Finisher(finishing, executions, async () => undefined);
  const takers = new Map([[FINISH_STAGE, finishTaker(finisher, finishing)]]);
  takers.set(sourceName, sourceTaker(runtimeOf(sourceName)));
  for (const { name, primitive } of pipeline.stages)
    if (primitive !== 'source') takers.set(name, TAKERS[primitive](runtimeOf(name), executions));

  const { run, progress } = await openRun({ id: 'test', source, hops: 0 }, sourceName, finishing);
  await queues.send(duePosts(run.ref, progress));
  try {
    for (let next = waiting.shift(); next; next = waiting.shift()) {
      const { queue, body, due } = next;
      now = Math.max(now, due);
      const seconds = pipeline.stages.find(({ name }) => name === queue)?.settings.timeoutSeconds ?? 0;
      await (takers.get(queue) ?? answer)(body, {
        messageId: '',
        token: '',
        sentAt: Date.now(),
        endsAt: Date.now() + seconds * 1000,
      });
    }
  } finally {
    await Promise.all(shutdowns.map((close) => close(Date.now() + CLEAN_UP_MS)));
  }

  const byPlace = (a: number[], b: number[]) => a.reduce((order, number, index) => order || number - b[index]!, 0);
  return {
    report: (await runs.report(run.ref))!,
    fates: fates.sort((a, b) => byPlace(a.place, b.place) || comparePositions(a, b)),
  };
}
