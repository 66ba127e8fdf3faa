import { randomUUID } from 'node:crypto';
import { Readable } from 'node:stream';
import { HOPS, runContextOf, uploadInfo, type Parcel } from '../../../shared/ledger/parcel.ts';
import { moneyFlow, type MoneyFlow } from '../../../shared/pipeline/money-flow.ts';
import { BlobRef } from '../../../shared/records/blob-ref.ts';
import type { Entry } from '../../../shared/records/entry.ts';
import type { Stage } from '../../../shared/stages/primitives.ts';
import type { TimeLimits } from '../../../shared/steps/running/attempt.ts';
import { ResourcePool, ResourceUnavailable } from '../../../shared/steps/running/resource-pool.ts';
import { runSteps } from '../../../shared/steps/running/run-steps.ts';
import type { StepServices } from '../../../shared/steps/running/step-services.ts';
import { Task } from '../../../shared/steps/running/task.ts';
import type { ReadyStep } from '../../../shared/steps/running/walk.ts';
import type { Measured } from '../../../shared/steps/step-metrics.ts';
import { addressOf, unitsWanted, variable, type Runtime } from '../runtime.ts';
import { sourceFile } from './source-file.ts';

/** How often a record comes again for a resource that cannot be set up, before it fails. */
const SET_UP_RETRIES = 3;
const SET_UP = 'set-up';

/** Runs a stage's steps with all that their context offers. */
export class StepRunner {
  readonly money: MoneyFlow | undefined;
  readonly #runtime: Runtime;
  readonly #inFlight: number;
  readonly #replaced: Stage['replaced'];
  readonly #pool: ResourcePool;

  constructor(runtime: Runtime) {
    const { pipeline, stageName, logger } = runtime;
    const stage = pipeline.stage(stageName);
    this.money = moneyFlow(stage, pipeline, unitsWanted(runtime));
    this.#runtime = runtime;
    this.#inFlight = stage.inFlight;
    this.#replaced = stage.replaced;
    this.#pool = new ResourcePool(stage.uses, logger);
    if (stage.uses.length > 0) runtime.onShutdown((deadline) => this.close(deadline));
  }

  close(deadline?: number): Promise<void> {
    return this.#pool.close(deadline);
  }

  async run(
    parcel: Parcel,
    decode: () => Entry[],
    steps: ReadyStep[],
    time: TimeLimits,
  ): Promise<{ tasks: Task[]; measured: Measured } | { failRun: string }> {
    const { run, address, stage, root } = parcel;
    const { logger, environment, pipeline } = this.#runtime;
    environment[HOPS.variable] = String(run.hops + 1);
    logger.appendKeys({ runId: run.id });

    const measured: Measured = new Map();
    const around = {
      ...time,
      logger,
      measured,
      money: this.money,
      services: stepServices(run.id, this.#runtime),
      run: runContextOf(run),
      scope: {
        stage: `${run.id}/${stage}`,
        root: [address.feed, address.generation, address.slice, root].join('/'),
        lasting: `${pipeline.name}/${stage}`,
      },
      originals: decode,
      inOrder: parcel.serial,
      reasonsNameSteps: run.format === undefined,
    };
    try {
      const work = (uses: unknown) =>
        exceptReplaced(decode(), this.#replaced, (entries) =>
          runSteps(entries, steps, this.#inFlight, { ...around, uses }),
        );
      return { tasks: await this.#pool.lend(uploadInfo(run.source), time, work), measured };
    } catch (error) {
      if (!(error instanceof ResourceUnavailable)) throw error;
      return error.failsRun
        ? { failRun: error.message }
        : { tasks: decode().map((entry) => withoutResource(entry, error)), measured };
    }
  }
}

/** A replaced record ends at once, so that no split or retry can bring it back after the one that replaces it. */
async function exceptReplaced(
  entries: Entry[],
  rule: Stage['replaced'],
  run: (entries: Entry[]) => Promise<Task[]>,
): Promise<Task[]> {
  const replaced = rule?.among(entries);
  if (!replaced?.size) return run(entries);

  const others = await run(entries.filter((entry) => !replaced.has(entry)));
  let next = 0;
  return entries.map((entry) => {
    if (!replaced.has(entry)) return others[next++]!;
    const task = new Task(entry);
    task.end({ kind: 'passed', value: entry.value, path: entry.path, reason: '' });
    if (rule?.doubt) task.doubts = [rule.doubt];
    return task;
  });
}

function withoutResource(entry: Entry, { message: reason }: ResourceUnavailable): Task {
  const task = new Task(entry);
  const spent = entry.tries?.[SET_UP] ?? 0;
  task.note(SET_UP);
  task.setback = spent < SET_UP_RETRIES ? { kind: 'deferred', delayMs: 1000 * 2 ** spent } : { kind: 'failed', reason };
  return task;
}

function stepServices(runId: string, runtime: Runtime): StepServices {
  const { objects, work, stageName } = runtime;
  return {
    address: addressOf(stageName, runtime),
    store: objects,
    openBlob: ({ place, bytes }) =>
      Readable.from(sourceFile(objects, { ...place, bytes }).open(), { objectMode: false }),
    async storeBlob(content, contentType) {
      const place = { bucket: work.name, key: `${runId}/blobs/${randomUUID()}` };
      let bytes = 0;
      async function* counted(): AsyncGenerator<Buffer> {
        for await (const part of typeof content === 'string' || content instanceof Uint8Array ? [content] : content) {
          const chunk = Buffer.from(part);
          bytes += chunk.length;
          yield chunk;
        }
      }
      await objects.upload(place, counted(), contentType);
      return new BlobRef(place, bytes, contentType);
    },
    async findFile({ bucket = variable(runtime, 'inputBucket'), key }) {
      const head = await objects.head({ bucket, key });
      if (!head) throw new Error('There is no such object.');
      const version = head.versionId ?? head.eTag?.replaceAll('"', '') ?? '';
      return { ...sourceFile(objects, { bucket, key, bytes: head.bytes, eTag: head.eTag }), version };
    },
  };
}
