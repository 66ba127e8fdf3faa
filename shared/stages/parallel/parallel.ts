import { DefinitionError, knownOptions } from '../../graph/definition-error.ts';
import type { Port } from '../../graph/edges.ts';
import { FUNCTION_OPTIONS } from '../../graph/function-options.ts';
import type { Resources, Used } from '../../steps/resource.ts';
import { Verdict } from '../../steps/step.ts';
import { Steps, type Chain } from '../../steps/steps.ts';
import { addStage, stageBase, type Draft } from '../draft.ts';
import type { BranchResult } from '../primitives.ts';
import { stepsStage, type StageOptions } from '../stage/stage.ts';

/** They hold for each branch. */
export type ParallelOptions<Given extends Resources = Resources> = Omit<StageOptions<Given>, 'capacity' | 'whenFull'>;

export type Branches<T, Results, Given extends Resources> = {
  [Name in keyof Results]: Chain<T, Results[Name], Used<Given>>;
};

/** One stage hands each parcel to all branches and gets it back when they are done. Each branch is a stage too. */
export function addParallel(draft: Draft, ports: Port[], name: string, chains: object, options: ParallelOptions): Port {
  const base = stageBase(name, { memory: options.memory, environment: options.environment }, '1m');
  knownOptions(base.port.label, options, [...FUNCTION_OPTIONS, 'inFlight', 'uses']);
  const named: [string, Chain<unknown, unknown>][] = Object.entries({ ...chains });
  if (named.length < 2) throw new DefinitionError(`${base.port.label}: parallel() takes two or more named branches.`);

  const branches = Object.fromEntries(named.map(([property]) => [property, `${name}-${property}`]));
  const port = addStage(draft, ports, {
    primitive: 'fork',
    kind: 'parallel',
    does: 'recombines its branches',
    ...base,
    branches,
    join: recombine,
  });
  for (const [property, chain] of named) {
    const own = branches[property]!;
    const stage = stepsStage(draft, own, options, Steps.declaredBy(`Stage "${own}"`, chain));
    stage.port.consumers.push({ kind: 'end' });
    draft.graph.stages.push({ ...stage, branchOf: name });
  }
  return port;
}

/** A record that one branch turns down is not worth a redrive for another, so failures count last. */
function recombine(record: unknown, results: [branch: string, result: BranchResult][]): unknown {
  const values: [string, unknown][] = [];
  for (const kind of ['rejected', 'filtered', 'failed', 'passed']) {
    for (const [branch, result] of results) {
      if (result.kind !== kind) continue;
      if (result.kind === 'passed') values.push([branch, result.value]);
      else if (result.kind === 'filtered') return new Verdict({ kind: result.kind, reason: result.reason });
      else if (result.kind === 'failed') throw new Error(`Branch "${branch}": ${result.reason}`);
      else return new Verdict({ kind: result.kind, reason: `Branch "${branch}": ${result.reason}` });
    }
  }
  return { ...(record as object), ...Object.fromEntries(values) };
}
