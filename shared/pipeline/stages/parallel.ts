import type { Resources, Used } from '../../steps/resource.ts';
import { Steps, type Chain } from '../../steps/steps.ts';
import { DefinitionError, knownOptions } from '../definition-error.ts';
import { addStage, stageBase, type Draft } from '../draft.ts';
import { FUNCTION_OPTIONS } from '../function-options.ts';
import type { Port } from '../graph.ts';
import { stepsStage, type StageOptions } from './steps-stage.ts';

/** They hold for each branch. */
export type ParallelOptions<Given extends Resources = Resources> = Omit<StageOptions<Given>, 'capacity' | 'whenFull'>;

export type Branches<T, Answers, Given extends Resources> = {
  [Name in keyof Answers]: Chain<T, Answers[Name], Used<Given>>;
};

/** One stage hands each parcel to all branches and gets it back when they are done. Each branch is a stage too. */
export function addParallel(draft: Draft, ports: Port[], name: string, chains: object, options: ParallelOptions): Port {
  const base = stageBase(name, { memory: options.memory, environment: options.environment }, '1m');
  knownOptions(base.port.label, options, [...FUNCTION_OPTIONS, 'inFlight', 'uses']);
  const named: [string, Chain<unknown, unknown>][] = Object.entries({ ...chains });
  if (named.length < 2) throw new DefinitionError(`${base.port.label}: parallel() takes two or more named branches.`);

  const branches = Object.fromEntries(named.map(([property]) => [property, `${name}-${property}`]));
  const port = addStage(draft, ports, { kind: 'parallel', ...base, branches });
  for (const [property, chain] of named) {
    const own = branches[property]!;
    const stage = stepsStage(draft, own, options, Steps.declaredBy(`Stage "${own}"`, chain));
    stage.port.consumers.push({ kind: 'end' });
    draft.graph.stages.push({ ...stage, branchOf: name });
  }
  return port;
}
