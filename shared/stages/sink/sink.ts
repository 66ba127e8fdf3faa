import { DefinitionError, knownOptions, oneOf } from '../../graph/definition-error.ts';
import { stagesAfter } from '../../graph/edges.ts';
import { FUNCTION_OPTIONS } from '../../graph/function-options.ts';
import type { GivenKey } from '../../records/keys.ts';
import { nameSteps, ofSink, type StepOptions } from '../../steps/policy.ts';
import type { Resources, Used } from '../../steps/resource.ts';
import type { StepFunction } from '../../steps/step.ts';
import { Steps } from '../../steps/steps.ts';
import { gatherStage, type Draft } from '../draft.ts';
import type { Gather } from '../gather.ts';
import { inKeyOrder, lanesFor } from '../key-order.ts';
import type { Graph, Stage } from '../primitives.ts';
import { STAGE_OPTIONS, stepsStage, usesOf, type StageOptions } from '../stage/stage.ts';

export interface EndOptions<T, Given extends Resources = Resources> extends StageOptions<Given> {
  /** @default the pipeline's defaults. A table or a queue also gets 10 attempts. */
  policy?: StepOptions<T, unknown, Used<Given>>;
}

export interface SinkOptions<T, Given extends Resources = Resources> extends EndOptions<T, Given> {
  /**
   * Delivers in source order: the whole run, or each key's records, with keys side by side. Delivery then starts when
   * all of the run's records have got here, and a record that fails holds back those that follow it.
   * @default any order, many at once
   */
  ordered?: boolean | ((record: T) => GivenKey);
  /**
   * What an ordered sink does when a record has failed in an earlier stage. With `'wait'` it delivers nothing until a
   * redrive has mended that. With `'deliver'` the others go ahead of it.
   * @default `'deliver'`, with a warning
   */
  onGap?: 'wait' | 'deliver';
}

const GAP_ADVICE = "Give it onGap: 'wait' to keep the order, or onGap: 'deliver' if that is meant.";

export function sinkStage(draft: Draft, name: string, take: StepFunction<never, unknown, never>, given: object): Stage {
  const where = `Stage "${name}"`;
  const { policy, ordered = false, onGap, ...options }: SinkOptions<unknown> = given;
  knownOptions(where, given, [...STAGE_OPTIONS, 'policy', 'ordered', 'onGap']);
  if (onGap !== undefined) {
    oneOf(`${where}: onGap`, onGap, ['wait', 'deliver']);
    if (ordered === false)
      throw new DefinitionError(`${where}: onGap is for an ordered sink. Add ordered, or take it out.`);
  }
  const declared = ofSink(
    name,
    Steps.declaredBy<never, never, never>(where, (steps) => steps.tap(take, policy)),
  );
  if (ordered === false) return stepsStage(draft, name, options, declared);

  knownOptions(`${where}, which is ordered`, given, [...FUNCTION_OPTIONS, 'uses', 'policy', 'ordered', 'onGap']);
  if (ordered !== true && typeof ordered !== 'function') {
    throw new DefinitionError(`${where}: ordered must be true, false or a function that gives a record's key.`);
  }

  const orderKey = ordered === true ? () => '' : ordered;
  const lanes = ordered === true ? 1 : lanesFor(options);
  const overtaking = `${where} went on without records that failed before it, so a redrive delivers those out of order.`;
  const gather: Gather = {
    ...inKeyOrder(orderKey, lanes),
    waitsForGaps: onGap === 'wait',
    gapWarning: onGap === undefined ? `${overtaking} ${GAP_ADVICE}` : undefined,
  };
  const steps = nameSteps(where, declared, draft.defaults);
  return {
    ...gatherStage(name, options, 'delivers in order', gather),
    steps,
    uses: usesOf(where, options.uses, draft),
    warnings: (graph) => (onGap === undefined ? overtaken(name, graph) : []),
  };
}

/** A source rejects its bad rows, which no redrive brings back. It is the other stages that fail records. */
function overtaken(sink: string, graph: Graph): string[] {
  const before = graph.stages.findLast(
    (stage) => stage.primitive !== 'source' && stagesAfter(stage, graph).some(({ name }) => name === sink),
  );
  if (!before) return [];
  return [
    `a record that fails in "${before.name}" is delivered by a redrive, after those that follow it. ${GAP_ADVICE}`,
  ];
}
