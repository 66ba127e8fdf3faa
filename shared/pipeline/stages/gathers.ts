import { travelProblem } from '../../runs/travel.ts';
import type { Gathering, Transform } from '../../steps/gathering.ts';
import { toReducer } from '../../steps/reducer.ts';
import { knownOptions, requireFunction, wholeNumber } from '../definition-error.ts';
import { stageBase } from '../draft.ts';
import { milliseconds, type Duration } from '../duration.ts';
import { FUNCTION_OPTIONS, type FunctionOptions } from '../function-options.ts';
import type { Stage } from '../graph.ts';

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

export interface GroupOptions extends FunctionOptions {
  /**
   * A longer stretch of one key becomes several groups.
   * @default 100,000
   */
  maxSize?: number;
}

const LARGEST_GROUP = 100_000;

function gatherStage(name: string, options: FunctionOptions, gathering: Gathering): Stage {
  return { kind: 'gather', ...stageBase(name, options, '5m'), gathering, uses: [] };
}

export function reduceStage(name: string, reducer: object, options: FunctionOptions): Stage {
  const where = `Stage "${name}"`;
  knownOptions(where, options, FUNCTION_OPTIONS);
  return { kind: 'reduce', ...stageBase(name, options, '5m'), reducer: toReducer(where, reducer) };
}

export function batchStage(name: string, given: StreamBatchOptions): Stage {
  const where = `Stage "${name}"`;
  const options = { ...given };
  knownOptions(where, options, [...FUNCTION_OPTIONS, 'size', 'maxWait']);
  const size = wholeNumber(`${where}: size`, options.size, 1, LARGEST_GROUP);
  if (options.maxWait === undefined) return gatherStage(name, options, { how: 'group', size, shape: (all) => all });

  const maxWaitMs = milliseconds(`${where}: maxWait`, options.maxWait, '1s', '1d');
  return gatherStage(name, options, { how: 'timed', size, maxWaitMs });
}

export function groupStage(name: string, key: (record: never) => unknown, options: GroupOptions): Stage {
  const where = `Stage "${name}"`;
  knownOptions(where, options, [...FUNCTION_OPTIONS, 'maxSize']);
  requireFunction(`${where}: its key`, key);
  const size = wholeNumber(`${where}: maxSize`, options.maxSize ?? LARGEST_GROUP, 1, LARGEST_GROUP);
  const travelling = (record: never) => {
    const found = key(record);
    const problem = travelProblem({ key: found });
    if (problem !== undefined) throw new TypeError(problem);
    return found;
  };
  const shape = (records: unknown[], own: unknown) => ({ key: own, records });
  return gatherStage(name, options, { how: 'group', size, key: travelling, shape });
}

export function transformStage(name: string, transform: Transform<never, unknown>, options: FunctionOptions): Stage {
  const where = `Stage "${name}"`;
  knownOptions(where, options, FUNCTION_OPTIONS);
  requireFunction(`${where}: its generator`, transform);
  return gatherStage(name, options, { how: 'transform', transform });
}
