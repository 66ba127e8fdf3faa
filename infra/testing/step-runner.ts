import type { Graph, Stage } from '../../shared/pipeline/graph.ts';
import { moneyFlow } from '../../shared/pipeline/money-flow.ts';
import { provided } from '../../shared/pipeline/provision.ts';
import { decodeEntries, encodeEntries } from '../../shared/runs/encoding.ts';
import type { Entry } from '../../shared/runs/entry.ts';
import type { PlannedStep } from '../../shared/steps/policy.ts';
import type { Supply } from '../../shared/steps/resource.ts';
import { runSteps } from '../../shared/steps/run-steps.ts';
import type { Step } from '../../shared/steps/step.ts';
import { Supplies } from '../../shared/steps/supplies.ts';
import type { Trip } from '../../shared/steps/trip.ts';
import { readyStep, type ReadyStep } from '../../shared/steps/walk.ts';
import { memoryServices } from './memory-services.ts';
import type { RehearsalOptions } from './rehearsal-types.ts';

const UPLOAD = { bucket: 'input', key: 'inbox/test.jsonl', bytes: 0, metadata: {} };
const ignore = () => undefined;
const QUIET = { debug: ignore, info: ignore, warn: ignore, error: ignore };

function plannedSteps(stage: Stage): PlannedStep[] {
  if (stage.kind === 'gather' && stage.gathering.how === 'order') return [stage.gathering.step];
  return stage.kind === 'stage' ? stage.steps : [];
}

/** Runs a stage's steps as its function does, except that nothing waits: no backoff, breaker or rate limit. */
export class StepRunner {
  readonly context;
  readonly #graph: Graph;
  readonly #options: RehearsalOptions;
  readonly #upload;

  constructor(graph: Graph, options: RehearsalOptions) {
    this.#graph = graph;
    const known = graph.stages.flatMap((stage) => plannedSteps(stage).map(({ name }) => `${stage.name}/${name}`));
    const stray = Object.keys(options.replace ?? {}).find((name) => !known.includes(name));
    if (stray) throw new Error(`There is no step "${stray}" to replace. The steps are: ${known.join(', ')}.`);

    this.#options = options;
    this.#upload = { ...UPLOAD, ...options.upload };
    const { bucket, key, bytes } = this.#upload;
    const run = { id: 'test', revision: 1, source: { bucket, key, bytes } };
    const signal: AbortSignal = new AbortController().signal;
    this.context = { run, logger: QUIET, signal };
  }

  stepsOf(stage: Stage): ReadyStep[] {
    return plannedSteps(stage).map((planned) => {
      const call = this.#options.replace?.[`${stage.name}/${planned.name}`] as Step['call'] | undefined;
      const { kind, batching } = planned.step;
      // A lookup is replaced by a function of one record, whether or not it loads in batches.
      const step = {
        ...planned.step,
        ...(call && { call, shortcut: undefined, batching: kind === 'lookup' ? undefined : batching }),
      };
      return readyStep({ ...planned, step, retry: planned.retry && { ...planned.retry, delayMs: 0 } });
    });
  }

  /** Each trip's entry is as it was before the steps. */
  async run(stage: Stage, entries: Entry[], steps: ReadyStep[], inFlight = 1): Promise<Trip[]> {
    const replaced = provided('The test', this.#options.provide ?? []);
    const own = 'uses' in stage ? stage.uses : [];
    const uses = own.map((use) => ({ ...use, supply: (replaced.get(use.resource) as Supply) ?? use.supply }));
    const supplies = new Supplies(uses, QUIET);
    const deadline = Date.now() + stage.settings.timeoutSeconds * 1000;
    const around = {
      ...this.context,
      money: moneyFlow(stage, this.#graph),
      measured: new Map(),
      services: memoryServices(this.#options.files ?? {}),
      scope: { stage: stage.name, root: '' },
      lastStart: deadline,
      deadline,
    };
    try {
      const copies = decodeEntries(encodeEntries(entries));
      const trips = await supplies.lend(this.#upload, around, (values) =>
        runSteps(copies, steps, inFlight, { ...around, uses: values }),
      );
      return trips.map((trip, index) => Object.assign(trip, { entry: entries[index]! }));
    } finally {
      await supplies.close(deadline);
    }
  }
}
