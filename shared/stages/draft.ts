import { checkName, DefinitionError } from '../graph/definition-error.ts';
import type { Duration } from '../graph/duration.ts';
import type { Consumer, Port } from '../graph/edges.ts';
import { functionSettings, type FunctionOptions } from '../graph/function-options.ts';
import type { Policy } from '../steps/policy.ts';
import type { Provided } from '../steps/provision.ts';
import type { Gather } from './gather.ts';
import type { GatherStage, Graph, Stage, StageBase } from './primitives.ts';

/** A definition while it is being written, as one pipeline or sub-pipeline sees it. */
export interface Draft {
  graph: Graph;
  defaults: Policy;
  /** Starts the name of each stage and output. */
  prefix: string;
  provided: Provided;
}

/** What every stage has. The port's label also starts each message about the stage. */
export function stageBase(
  name: string,
  options: FunctionOptions,
  usualTimeout: Duration,
): Omit<StageBase, 'kind' | 'does'> {
  checkName('Stage', name);
  const label = `Stage "${name}"`;
  const settings = functionSettings(label, options, usualTimeout);
  return { name, settings, needs: {}, port: { label, consumers: [] }, steps: [], inFlight: 1, uses: [] };
}

export function gatherStage(name: string, options: FunctionOptions, does: string, gather: Gather): GatherStage {
  return { primitive: 'gather', kind: 'gather', does, ...stageBase(name, options, '5m'), gather };
}

export function connect({ graph }: Draft, ports: Port[], consumer: Consumer): void {
  if (Object.isFrozen(graph)) {
    throw new DefinitionError('A stream is used outside the definition of its pipeline, where no record can reach it.');
  }
  for (const port of ports) port.consumers.push(consumer);
}

/** Adds a stage that takes the records of these ports, and gives its own. */
export function addStage(draft: Draft, ports: Port[], stage: Stage): Port {
  connect(draft, ports, { kind: stage.primitive === 'gather' ? 'gather' : 'stage', name: stage.name });
  draft.graph.stages.push(stage);
  return stage.port;
}
