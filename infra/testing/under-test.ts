import { conventionGiven } from '../../shared/formats/fields/convention-options.ts';
import { checkerFor } from '../../shared/formats/schema/checker.ts';
import { columnsOf } from '../../shared/formats/schema/columns.ts';
import { outputsOf } from '../../shared/graph/edges.ts';
import { pipeline, Pipeline } from '../../shared/pipeline/pipeline.ts';
import type { SourceStage, Stage } from '../../shared/stages/primitives.ts';
import { passOn } from '../../shared/stages/roots.ts';
import { Parameter } from '../../shared/stages/sub-pipeline/sub-pipeline.ts';
import { checkWith } from '../../shared/steps/kinds/validate.ts';
import type { NamedStep } from '../../shared/steps/policy.ts';
import { provided } from '../../shared/steps/provision.ts';
import type { ResourceSource } from '../../shared/steps/resource.ts';
import type { Step } from '../../shared/steps/step.ts';
import type { RehearsalOptions } from './options.ts';

/** The pipeline with what the test provides. A parameter is settled as it is defined, so then it is defined again. */
export function withProvisions(given: Pipeline, { provide = [] }: RehearsalOptions): Pipeline {
  const { options, build } = given.definition;
  if (!build || ![...provided('The test', provide).keys()].some((token) => token instanceof Parameter)) return given;
  return pipeline(given.name, { ...options, provide: [...(options.provide ?? []), ...provide] }, build);
}

/** A source that gives these records in place of an upload's, and checks them as it would the lines of a JSON file. */
export function giving(source: SourceStage, records: readonly unknown[]): SourceStage {
  const { schema, options = {} } = source.file ?? {};
  const writing = { isTable: false, given: conventionGiven(options), conventions: {} };
  const steps = schema
    ? [{ name: 'schema', step: { ...checkWith(checkerFor(schema, columnsOf(schema), writing)), money: source.money } }]
    : source.steps;
  return { ...source, file: undefined, recordsOf: () => records, steps };
}

/** Keys that go side by side would leave `sunk` in the order of their lanes. */
function inOneLane(stage: Stage): Stage {
  if (stage.primitive !== 'gather' || !stage.gather.orderKey) return stage;
  return { ...stage, gather: { ...stage.gather, cut: (slice) => passOn(slice, { laneOf: () => 0 }) } };
}

/** These stages as a test runs them: with its replacements, and with nothing that only waits, drops or tells others. */
export function underTest(
  whole: Pipeline,
  stages: Stage[],
  { replace = {}, provide = [] }: RehearsalOptions,
): Pipeline {
  const known = whole.stages.flatMap((stage) => stage.steps.map(({ name }) => `${stage.name}/${name}`));
  const unknown = Object.keys(replace).find((name) => !known.includes(name));
  if (unknown) throw new Error(`There is no step "${unknown}" to replace. The steps are: ${known.join(', ')}.`);
  const sources = provided('The test', provide);

  function stepOf(stage: Stage, { name, step, retry, ...policy }: NamedStep): NamedStep {
    const call = replace[`${stage.name}/${name}`] as Step['call'] | undefined;
    // A lookup is replaced by a function of one record, whether or not it loads in batches.
    const replaced = call && {
      call,
      shortcut: undefined,
      batching: step.kind === 'lookup' ? undefined : step.batching,
    };
    return {
      ...policy,
      name,
      step: { ...step, ...replaced },
      retry: retry && { ...retry, delayMs: 0 },
      breaker: undefined,
      rateLimit: undefined,
    };
  }

  const tested = stages.map(inOneLane).map((stage) => ({
    ...stage,
    ...stage.inMemory,
    steps: (stage.inMemory ?? stage).steps.map((step) => stepOf(stage, step)),
    uses: stage.uses.map((use) => ({ ...use, source: (sources.get(use.resource) as ResourceSource) ?? use.source })),
    errors: undefined,
  }));
  const outputs = whole.outputs.filter(({ name }) => outputsOf(stages).includes(name));
  return new Pipeline(
    whole.name,
    { ...whole.definition.options, cleanUp: undefined, urgent: undefined },
    { stages: tested, outputs },
  );
}
