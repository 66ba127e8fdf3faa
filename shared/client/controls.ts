import type { AwsServices } from '../ledger/connect.ts';
import type { Deployment } from '../ledger/deployment.ts';
import { changeTuning, readTuning, type TuningChange } from '../ledger/items/tuning.ts';
import type { AwsConfig } from '../services/config.ts';
import { ClientError } from './client-error.ts';
import { Triggers, type StageControl, type TriggerChange } from './triggers.ts';

/** What is left out stays as it is. Null gives `capacity` and `parcelSize` back to the pipeline's own options. */
export interface TuneOptions extends TuningChange {
  /** By stage. Null takes the limit off. */
  concurrency?: Record<string, number | null> | undefined;
}

/** `capacity` and `parcelSize` are null while the pipeline's own options hold. */
export interface Tuned {
  capacity: number | null;
  parcelSize: number | null;
  stages: StageControl[];
}

const RANGES = { concurrency: [2, 1000], capacity: [1, 10_000], parcelSize: [1, 100_000] } as const;

/** What an operator can change without a deploy. `finish` is left alone, so that runs can always end. */
export class Controls {
  readonly #deployment: Deployment;
  readonly #stages: string[];
  readonly #services: AwsServices;
  readonly #triggers: Triggers;

  constructor(deployment: Deployment, services: AwsServices, aws: AwsConfig) {
    this.#deployment = deployment;
    this.#stages = deployment.graph.map(([name]) => name);
    this.#services = services;
    this.#triggers = new Triggers(aws, services.queues);
  }

  async enable(Enabled: boolean, stages = this.#stages): Promise<StageControl[]> {
    this.#checkStages(stages);
    return this.#triggers.change([...new Set(stages)].map((stage) => [stage, { Enabled }]));
  }

  async tune({ concurrency = {}, capacity, parcelSize }: TuneOptions): Promise<Tuned> {
    this.#checkStages(Object.keys(concurrency));
    for (const limit of Object.values(concurrency)) checkRange('concurrency', limit);
    checkRange('capacity', capacity);
    checkRange('parcelSize', parcelSize);

    const { table } = this.#services;
    await this.#triggers.change(Object.entries(concurrency).map(([stage, limit]) => [stage, limitedTo(limit)]));
    if (capacity !== undefined || parcelSize !== undefined) await changeTuning(table, { capacity, parcelSize });

    const [tuning, stages] = await Promise.all([readTuning(table), this.#triggers.read(this.#stages)]);
    return { capacity: tuning.capacity ?? null, parcelSize: tuning.parcelSize ?? null, stages };
  }

  #checkStages(stages: string[]): void {
    const unknown = stages.find((stage) => !this.#stages.includes(stage));
    if (unknown === undefined) return;
    const { pipeline } = this.#deployment;
    throw new ClientError(`"${unknown}" is not one of the stages of "${pipeline}": ${this.#stages.join(', ')}.`);
  }
}

/** Lambda takes an empty object for no limit. */
function limitedTo(limit: number | null): TriggerChange {
  return { ScalingConfig: limit === null ? {} : { MaximumConcurrency: limit } };
}

function checkRange(name: keyof typeof RANGES, value: number | null | undefined): void {
  const [least, most] = RANGES[name];
  if (value === null || value === undefined || (Number.isInteger(value) && value >= least && value <= most)) return;
  throw new ClientError(`${name} must be a whole number from ${least} to ${most}, got ${value}.`);
}
