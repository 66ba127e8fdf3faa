import { knownOptions, wholeNumber } from '../../graph/definition-error.ts';
import { milliseconds, type Duration } from '../../graph/duration.ts';
import { outputsOf, stagesAfter } from '../../graph/edges.ts';
import { FUNCTION_OPTIONS, type FunctionOptions } from '../../graph/function-options.ts';
import { gatherStage } from '../draft.ts';
import type { GatherSlice } from '../gather.ts';
import { grouping, LARGEST_GROUP } from '../group-adjacent/group-adjacent.ts';
import type { Graph, Stage } from '../primitives.ts';
import { timedBatching } from './timed.ts';

export interface StreamBatchOptions extends FunctionOptions {
  /** The most records in a batch, 1 to 100,000. */
  size: number;
  /**
   * With this, batches are made as records arrive, and one that is not full goes once its oldest record has waited
   * this long, `'1s'` to `'1d'`. They then differ from run to run, so they can go to sinks but not to outputs.
   * @default batches are made in source order, once all of the run's records are here
   */
  maxWait?: Duration;
}

export function batchStage(name: string, given: StreamBatchOptions): Stage {
  const where = `Stage "${name}"`;
  const options = { ...given };
  knownOptions(where, options, [...FUNCTION_OPTIONS, 'size', 'maxWait']);
  const size = wholeNumber(`${where}: size`, options.size, 1, LARGEST_GROUP);
  const gapWarning =
    `${where} made its batches without records that failed before it. A redrive makes other batches, so it delivers ` +
    'records again under new idempotency keys. Tell repeats by the records themselves, or use sinkBatch().';
  if (options.maxWait === undefined) {
    const cut = (slice: GatherSlice) =>
      grouping(
        slice,
        size,
        () => undefined,
        (records) => records,
      );
    return gatherStage(name, options, 'makes batches', { role: 'regroups', manner: 'batch', gapWarning, cut });
  }

  const maxWaitMs = milliseconds(`${where}: maxWait`, options.maxWait, '1s', '1d');
  const cut = (slice: GatherSlice) => timedBatching(slice, size, maxWaitMs);
  const stage = gatherStage(name, options, 'batches by count or time', {
    role: 'regroups',
    manner: 'timed',
    eager: true,
    gapWarning,
    cut,
  });
  // An output is the same on every run of a file.
  const errors = (graph: Graph) =>
    outputsOf([stage, ...stagesAfter(stage, graph)]).map(
      (output) =>
        `Output "${output}" would differ from run to run, because "${name}" cuts its batches by the clock. ` +
        'Write the records before it, or take out maxWait.',
    );
  return { ...stage, errors };
}
