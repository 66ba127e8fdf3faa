import { DefinitionError, knownOptions, oneOf, wholeNumber } from '../../graph/definition-error.ts';
import type { Needs } from '../../graph/description.ts';
import { outputsOf, stagesAfter } from '../../graph/edges.ts';
import { FUNCTION_OPTIONS, type FunctionOptions } from '../../graph/function-options.ts';
import { inFlightFor } from '../../steps/kinds/batch.ts';
import { nameSteps, type DeclaredStep } from '../../steps/policy.ts';
import { Resource, type Resources, type ResourceSource } from '../../steps/resource.ts';
import type { Use } from '../../steps/running/resource-pool.ts';
import type { Step } from '../../steps/step.ts';
import { stageBase, type Draft } from '../draft.ts';
import type { Bound, Graph, StepsStage } from '../primitives.ts';

export interface StageOptions<Given extends Resources = Resources> extends FunctionOptions {
  /**
   * How many records one instance of the function works on at once.
   * @default 10, or enough to fill the batches of its steps
   */
  inFlight?: number;
  /**
   * The resources and run context that its steps find under `context.uses`.
   * @default none
   */
  uses?: Given;
  /**
   * The most parcels of one run that wait for this stage or are in it. With `'block'`, the most root parcels of the run.
   * @default only the pipeline's capacity bounds them
   */
  capacity?: number;
  /**
   * With `'block'` the reader waits. The records of a parcel that is dropped count as filtered.
   * @default 'block'
   */
  whenFull?: Bound['whenFull'];
}

export const STAGE_OPTIONS = [...FUNCTION_OPTIONS, 'inFlight', 'uses', 'capacity', 'whenFull'];

export function stepsStage(draft: Draft, name: string, options: StageOptions, declared: DeclaredStep[]): StepsStage {
  const base = stageBase(name, options, '1m');
  const where = base.port.label;
  knownOptions(where, options, STAGE_OPTIONS);
  const kinds = declared.map(({ step }) => step);
  if (kinds.slice(0, -1).some(({ kind }) => kind === 'unbatch')) {
    throw new DefinitionError(
      `${where}: a step after unbatch() would fail a whole batch for one bad record. Move it to the next stage.`,
    );
  }
  const steps = nameSteps(where, declared, draft.defaults);
  const stage: StepsStage = {
    primitive: 'steps',
    kind: 'stage',
    does: steps.flatMap(({ name: own, step }) => (step.kind === 'otherwise' ? [] : own)).join(', ') || 'no steps',
    ...base,
    needs: needsOf(kinds),
    steps,
    inFlight: inFlightFor(where, kinds, options.inFlight),
    uses: usesOf(where, options.uses, draft),
    bound: boundOf(where, options),
  };
  return { ...stage, warnings: (graph) => droppedFromOutputs(stage, graph) };
}

function needsOf(steps: Step[]): Needs {
  const files = steps.flatMap(({ needs }) => needs?.files ?? []);
  return Object.assign({}, ...steps.map(({ needs }) => needs), files.length > 0 && { files });
}

function droppedFromOutputs(stage: StepsStage, graph: Graph): string[] {
  if (!stage.bound || stage.bound.whenFull === 'block') return [];
  return outputsOf([stage, ...stagesAfter(stage, graph)]).map(
    (name) => `it drops parcels when it is full, so output "${name}" can differ from run to run.`,
  );
}

export function usesOf(where: string, uses: Resources = {}, { provided }: Draft): Use[] {
  return Object.entries(uses).map(([as, resource]) => {
    if (!(resource instanceof Resource)) {
      throw new DefinitionError(`${where}: uses.${as} must come from resource() or runContext().`);
    }
    const source = (provided.get(resource) as ResourceSource | undefined) ?? resource.source;
    if (source) return { as, resource, source };
    throw new DefinitionError(
      `${where} uses the resource "${resource.name}", which nobody provides. Add it to the pipeline's provide.`,
    );
  });
}

function boundOf(where: string, { capacity, whenFull }: StageOptions): Bound | undefined {
  if (capacity === undefined && whenFull === undefined) return undefined;
  return {
    capacity: wholeNumber(`${where}: capacity`, capacity, 1, 1000),
    whenFull: oneOf(`${where}: whenFull`, whenFull ?? 'block', ['block', 'drop-newest', 'drop-oldest']),
  };
}
