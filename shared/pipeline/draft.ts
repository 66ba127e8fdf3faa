import type { Policy } from '../steps/policy.ts';
import { checkName } from './checks.ts';
import { DefinitionError } from './definition-error.ts';
import type { Duration } from './duration.ts';
import { functionSettings, type FunctionOptions } from './function-options.ts';
import type { Consumer, Graph, Port, Stage } from './graph.ts';
import { isGather } from './graph.ts';
import type { Provided } from './provision.ts';

/** A definition while it is being written, as one pipeline or sub-pipeline sees it. */
export interface Draft {
  graph: Graph;
  defaults: Policy;
  /** Starts the name of each stage and output. */
  prefix: string;
  provided: Provided;
}

/** What every stage has. The port's label also starts each message about the stage. */
export function stageBase(name: string, options: FunctionOptions, usualTimeout: Duration) {
  checkName('Stage', name);
  const label = `Stage "${name}"`;
  const port: Port = { label, consumers: [] };
  return { name, settings: functionSettings(label, options, usualTimeout), port };
}

export function connect({ graph }: Draft, ports: Port[], consumer: Consumer): void {
  if (Object.isFrozen(graph)) {
    throw new DefinitionError('A stream is used outside the definition of its pipeline, where no record can reach it.');
  }
  for (const port of ports) port.consumers.push(consumer);
}

/** Adds a stage that takes the records of these ports, and gives its own. */
export function addStage(draft: Draft, ports: Port[], stage: Stage): Port {
  connect(draft, ports, { kind: isGather(stage) ? 'gather' : 'stage', name: stage.name });
  draft.graph.stages.push(stage);
  return stage.port;
}
