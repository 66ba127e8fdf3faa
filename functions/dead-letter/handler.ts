import type { Pipeline } from '../../shared/pipeline/pipeline.ts';
import { MAX_RECEIVES } from '../../shared/runs/deployment.ts';
import { isLive } from '../../shared/runs/ledger/runs.ts';
import type { RunRef } from '../../shared/runs/parcel.ts';
import { Finisher } from '../finish/finisher.ts';
import { ForeignMessage, takeMessage, type Takers } from '../runtime/message-handler.ts';
import { openRun } from '../runtime/open-run.ts';
import { queueHandler } from '../runtime/queue-handler.ts';
import { createRuntime, type Runtime } from '../runtime/runtime.ts';
import { identify, uploadsIn } from '../runtime/uploads.ts';
import { buryParcel } from './bury-parcel.ts';
import { keepStray } from './strays.ts';

const gaveUp = (what: string) => `${what} after ${MAX_RECEIVES} deliveries. The function's log says why.`;

/** Takes every stage's dead letters, so that each one ends up in the ledger and no run waits for it. */
export function createHandler(pipeline: Pipeline) {
  const runtime = createRuntime(pipeline);
  const takers = takersOf(runtime, new Finisher(runtime));

  return queueHandler(runtime, async (body, delivery) => {
    try {
      await takeMessage(body, delivery, takers, runtime);
    } catch (error) {
      if (!(error instanceof ForeignMessage)) throw error;
      await keepStray(body, delivery, error.message, runtime);
    }
    runtime.meters.ofPipeline({ DeadLetters: 1 });
  });
}

function takersOf(runtime: Runtime, finisher: Finisher): Takers {
  const { approvals, runs, pipeline } = runtime;
  const fail = (run: RunRef, reason: string) => finisher.stop(run, { status: 'failed', reason });

  async function endWithoutOutputs({ run }: { run: RunRef }): Promise<void> {
    const reason = gaveUp('The outputs had not been written');
    await runs.stop(run, { status: 'failed', reason });
    await finisher.finish(run, reason);
  }

  async function buryApproval({ approvalId }: { approvalId: string }): Promise<void> {
    const approval = await approvals.find(approvalId);
    if (approval) await buryParcel(approval.parcel, finisher, runtime);
  }

  return {
    parcel: ({ parcel }) => buryParcel(parcel, finisher, runtime),
    token: buryApproval,
    resume: buryApproval,
    finish: endWithoutOutputs,
    stop: endWithoutOutputs,
    // Without its watcher a run could hang, and a watcher that fails this often has been trying to end it.
    watch: endWithoutOutputs,
    async redrive({ run, request }) {
      const reason = gaveUp('The redrive had not begun');
      const next = { ...run, revision: run.revision + 1 };
      await (isLive(await runs.find(run.id), next) ? fail(next, reason) : runs.refuseRedrive(run.id, request, reason));
    },
    async other(event) {
      for (const upload of uploadsIn(event)) {
        const reader = pipeline.stages.find((stage) =>
          upload.stage ? stage.name === upload.stage : stage.kind === 'read' && upload.key.startsWith(stage.prefix),
        );
        if (!reader) throw new ForeignMessage('No stage reads this key.');
        const { run } = await openRun({ ...identify(upload), hops: 0 }, reader.name, runtime);
        if (run.ref.revision === 1) await fail(run.ref, gaveUp('The upload had not been taken in'));
      }
    },
  };
}
