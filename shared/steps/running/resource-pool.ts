import { messageOf } from '../../records/errors.ts';
import type { Provider, Resource, ResourceSource, UploadInfo } from '../resource.ts';
import type { StepLogger } from '../step.ts';
import type { TimeLimits } from './attempt.ts';
import { endsBy, GRACE_MS } from './ends-by.ts';

/** One of a stage's `uses`, with its source settled. */
export interface Use {
  /** The name under `context.uses`. */
  as: string;
  resource: Resource<unknown>;
  source: ResourceSource;
}

/** A resource could not be had. */
export class ResourceUnavailable extends Error {
  override readonly name = 'ResourceUnavailable';
  /** A run's context follows from its upload alone, so another try would not help. */
  readonly failsRun: boolean;

  constructor({ resource, source }: Use, cause: unknown) {
    const failsRun = 'derive' in source;
    const what = failsRun ? `Run context "${resource.name}"` : `Resource "${resource.name}" could not be set up`;
    super(`${what}: ${messageOf(cause)}`, { cause });
    this.failsRun = failsRun;
  }
}

/** Sets up a stage's resources when they are first needed, and cleans them up in reverse. */
export class ResourcePool {
  readonly #uses: Use[];
  readonly #logger: StepLogger;
  readonly #open = new Map<Provider<unknown>, unknown>();

  constructor(uses: Use[], logger: StepLogger) {
    this.#uses = uses;
    this.#logger = logger;
  }

  /**
   * Lends the resources to one parcel's work. A set-up or a clean-up that hangs is given up, or it would pass for a
   * record that kills the process.
   *
   * @throws ResourceUnavailable
   */
  async lend<T>(
    upload: UploadInfo,
    { lastStart, deadline }: Pick<TimeLimits, 'lastStart' | 'deadline'>,
    work: (uses: Record<string, unknown>) => Promise<T>,
  ): Promise<T> {
    try {
      const values: [string, unknown][] = [];
      for (const use of this.#uses) values.push([use.as, await this.#inTime(use, upload, lastStart)]);
      return await work(Object.fromEntries(values));
    } finally {
      await this.#cleanUp(({ lifetime }) => lifetime === 'parcel', deadline);
    }
  }

  close(deadline?: number): Promise<void> {
    return this.#cleanUp(() => true, deadline);
  }

  async #inTime(use: Use, upload: UploadInfo, readyBy: number): Promise<unknown> {
    let timer: NodeJS.Timeout | undefined;
    const late = new Promise((_, reject) => {
      const giveUp = () => reject(new ResourceUnavailable(use, "it did not fit in the stage's timeout."));
      timer = setTimeout(giveUp, readyBy - Date.now());
    });
    return Promise.race([this.#valueOf(use, upload), late]).finally(() => clearTimeout(timer));
  }

  async #valueOf(use: Use, upload: UploadInfo): Promise<unknown> {
    const { source } = use;
    try {
      if ('derive' in source) return await source.derive(upload);
      if (!this.#open.has(source)) this.#open.set(source, await source.setUp());
      return this.#open.get(source);
    } catch (error) {
      throw new ResourceUnavailable(use, error);
    }
  }

  async #cleanUp(isDue: (provider: Provider<unknown>) => boolean, deadline: number | undefined): Promise<void> {
    const due = [...this.#open].filter(([provider]) => isDue(provider));
    // All at once, so that a SIGTERM in between cleans none of them up twice.
    for (const [provider] of due) this.#open.delete(provider);
    for (const [provider, value] of due.toReversed()) {
      const cleaning = this.#release(provider, value);
      if (deadline === undefined) await cleaning;
      else if (!(await endsBy(cleaning, patienceEnds(deadline)))) {
        this.#logger.warn(`The clean-up of resource "${this.#nameOf(provider)}" did not fit in the stage's timeout.`);
      }
    }
  }

  async #release(provider: Provider<unknown>, value: unknown): Promise<void> {
    try {
      await provider.cleanUp?.(value);
    } catch (error) {
      this.#logger.warn(`The clean-up of resource "${this.#nameOf(provider)}" threw.`, { error: messageOf(error) });
    }
  }

  #nameOf(provider: Provider<unknown>): string {
    return this.#uses.find(({ source }) => source === provider)!.resource.name;
  }
}

/** A clean-up gets a moment even when a record, or another clean-up, has used the time up to the deadline. */
function patienceEnds(deadline: number): number {
  const latest = deadline + GRACE_MS.records + GRACE_MS.resources;
  return Math.min(Math.max(deadline, Date.now() + GRACE_MS.records), latest);
}
