import { knownOptions, requireFunction } from '../../graph/definition-error.ts';
import { BATCH_OPTIONS, type BatchFunction, type BatchOptions } from '../../steps/kinds/batch.ts';
import { ofSink } from '../../steps/policy.ts';
import type { Resources } from '../../steps/resource.ts';
import { Steps } from '../../steps/steps.ts';
import type { Draft } from '../draft.ts';
import type { EndOptions } from '../sink/sink.ts';
import { STAGE_OPTIONS, stepsStage } from '../stage/stage.ts';

export interface BatchSinkOptions<T, Given extends Resources = Resources> extends EndOptions<T, Given>, BatchOptions {}

export function batchSinkStage(draft: Draft, name: string, take: BatchFunction<never, unknown, never>, given: object) {
  const where = `Stage "${name}"`;
  const { policy, size, maxWait, atOnce, ...options }: BatchSinkOptions<unknown> = given;
  knownOptions(where, given, [...STAGE_OPTIONS, ...BATCH_OPTIONS, 'policy']);
  const batch = { ...policy, size, maxWait, atOnce };
  requireFunction(`${where}: the second argument of sinkBatch()`, take);
  const declared = Steps.declaredBy<never, never, never>(where, (steps) => steps.tapBatch(take, batch));
  return stepsStage(draft, name, options, ofSink(name, declared));
}
