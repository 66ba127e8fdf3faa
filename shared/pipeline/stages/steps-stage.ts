import { inFlightFor } from '../../steps/batch.ts';
import { planSteps, type DeclaredStep } from '../../steps/policy.ts';
import { Resource, type Resources, type Supply } from '../../steps/resource.ts';
import type { Use } from '../../steps/supplies.ts';
import { DefinitionError, knownOptions, oneOf, wholeNumber } from '../definition-error.ts';
import { stageBase, type Draft } from '../draft.ts';
import { FUNCTION_OPTIONS, type FunctionOptions } from '../function-options.ts';
import type { Bound, StepsStage } from '../graph.ts';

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
  return {
    kind: 'stage',
    ...base,
    steps: planSteps(where, declared, draft.defaults),
    inFlight: inFlightFor(where, kinds, options.inFlight),
    uses: usesOf(where, options.uses, draft),
    bound: boundOf(where, options),
  };
}

export function usesOf(where: string, uses: Resources = {}, { provided }: Draft): Use[] {
  return Object.entries(uses).map(([as, resource]) => {
    if (!(resource instanceof Resource)) {
      throw new DefinitionError(`${where}: uses.${as} must come from resource() or runContext().`);
    }
    const supply = (provided.get(resource) as Supply | undefined) ?? resource.supply;
    if (supply) return { as, resource, supply };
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
