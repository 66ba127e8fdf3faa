import { stagesAfter } from '../../../shared/graph/edges.ts';
import type { Hold, Result } from '../../../shared/ledger/commit.ts';
import type { Parcel } from '../../../shared/ledger/parcel.ts';
import { isFed, type Progress } from '../../../shared/ledger/progress.ts';
import { Tally } from '../../../shared/ledger/tally.ts';
import { leadsToEffect } from '../../../shared/stages/effects.ts';
import type { GatherStage } from '../../../shared/stages/primitives.ts';
import { pastTolerance } from '../ending/tolerance.ts';
import type { Runtime } from '../runtime.ts';

/**
 * Decides whether a gather is to pass nothing on, so that nothing behind it starts. That takes adding up the run, which
 * it does only where it can matter.
 */
export class HoldingBack {
  readonly beforeEffects: boolean;
  readonly #stage: GatherStage;
  readonly #runtime: Runtime;
  readonly #hasTolerance: boolean;
  readonly #followsOneThatHolds: boolean;

  constructor(stage: GatherStage, runtime: Runtime) {
    const { pipeline } = runtime;
    this.beforeEffects = leadsToEffect(stage, pipeline);
    this.#stage = stage;
    this.#runtime = runtime;
    this.#hasTolerance = pipeline.settings.tolerance !== undefined;
    this.#followsOneThatHolds = pipeline.stages.some(
      (other) =>
        other.primitive === 'gather' && leadsToEffect(other, pipeline) && stagesAfter(other, pipeline).includes(stage),
    );
  }

  async beforeCut(slice: Parcel, progress: Progress): Promise<Hold | undefined> {
    const { eager, waitsForGaps } = this.#stage.gather;
    const judged = this.#hasTolerance && !eager && (this.beforeEffects || this.#followsOneThatHolds);
    return slice.address.slice === 0 && (judged || waitsForGaps) ? this.#judge(slice, progress) : undefined;
  }

  /** @param taken how many records went into the new ones that the slice holds */
  async afterCut(slice: Parcel, progress: Progress, made: Result, taken?: number): Promise<Hold | undefined> {
    const { counts, children } = made.commit;
    if (!this.beforeEffects || children.length === 0) return undefined;
    const isFirst = slice.address.slice === 0;
    // With no tolerance, a run is past it only when no record got here. A reduce then still makes a total.
    if (!this.#hasTolerance) return isFirst && taken === 0 ? this.#judge(slice, progress) : undefined;

    // An eager gather looks many times before it gives anything, so it is judged only once it does.
    const judged = (isFirst && this.#stage.gather.eager) || counts.rejected + counts.failed > 0;
    return judged ? this.#judge(slice, progress, made) : undefined;
  }

  /** @param made what the slice is about to commit, with the records that it has set aside */
  async #judge({ run, address }: Parcel, progress: Progress, made?: Result): Promise<Hold | undefined> {
    const { name, gather } = this.#stage;
    const { feeds } = progress.plan;
    const tally = await Tally.of(run, progress.plan, this.#runtime);
    // What it made of the rest of its input would pass for the whole.
    const heldBefore = feeds.find((feed) => feed.gathers.includes(name) && tally.held.has(feed.name));
    if (heldBefore) return tally.held.get(heldBefore.name);

    const own = feeds.findIndex((feed) => feed.name === name);
    for (const kind of ['rejected', 'failed'] as const) {
      if (made) tally.badRows.add(kind, { ...made, path: [] }, own, address.slice);
    }
    const error = this.beforeEffects ? await pastTolerance(tally, isFed(progress, name), this.#runtime) : undefined;
    if (error !== undefined) return { because: 'tolerance', error };
    return gather.waitsForGaps && tally.gaps.has(name) ? { because: 'gap' } : undefined;
  }
}
