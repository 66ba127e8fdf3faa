import type { StateMachineDefinition } from 'aws-local-stepfunctions';
import type { Resource, Warn } from '../template/stack.ts';

export interface StateMachineProperties {
  RoleArn: string;
  Definition?: unknown;
  DefinitionString?: string;
  DefinitionSubstitutions?: Record<string, string>;
}

export interface Task {
  name: string;
  resource: string;
  timeoutSeconds: number;
}

/** A definition that aws-local-stepfunctions runs as AWS would, and the tasks that it must not run itself. */
export interface Definition {
  states: StateMachineDefinition;
  tasks: Task[];
}

export const SEND_MESSAGE = /^arn:aws:states:::sqs:sendMessage(\.waitForTaskToken)?$/;

/** A timer of more than 2^31 ms, just under 25 days, fires at once. */
const MAX_TIMEOUT_SECONDS = 24 * 24 * 60 * 60;
const IGNORED_FIELDS = ['TimeoutSecondsPath', 'HeartbeatSeconds', 'HeartbeatSecondsPath'];

export function readDefinition({ logicalId, properties }: Resource<StateMachineProperties>, warn: Warn) {
  const source = properties.DefinitionString ?? JSON.stringify(properties.Definition ?? null);
  const substitute = (whole: string, name: string) => properties.DefinitionSubstitutions?.[name] ?? whole;
  const states: StateMachineDefinition | null = JSON.parse(source.replace(/\$\{([^}]+)\}/g, substitute));
  if (!states || /"QueryLanguage":\s*"JSONata"/.test(source)) {
    warn(`${logicalId} is left out: the local cloud runs only JSONPath definitions that are in the template.`);
    return undefined;
  }
  if (states.TimeoutSeconds) states.TimeoutSeconds = Math.min(states.TimeoutSeconds, MAX_TIMEOUT_SECONDS);

  const tasks: Task[] = [];
  for (const [name, state] of allStates(states)) {
    if (state.Type !== 'Task') continue;
    if (!SEND_MESSAGE.test(state.Resource)) {
      warn(`${logicalId}: the task "${name}" will fail. The local cloud runs only sqs:sendMessage tasks.`);
    }
    for (const field of IGNORED_FIELDS.filter((candidate) => candidate in state)) {
      warn(`${logicalId}: ${field} of the task "${name}" has no effect on the local cloud.`);
    }
    // Left unset, the emulator allows 60 s where AWS allows a year.
    state.TimeoutSeconds = Math.min(state.TimeoutSeconds ?? Infinity, MAX_TIMEOUT_SECONDS);
    tasks.push({ name, resource: state.Resource, timeoutSeconds: state.TimeoutSeconds });
  }
  return { states, tasks } satisfies Definition;
}

type States = StateMachineDefinition['States'];

function* allStates({ States }: { States: States }): Generator<[string, States[string]]> {
  for (const [name, state] of Object.entries(States)) {
    yield [name, state];
    if (state.Type === 'Parallel') for (const branch of state.Branches) yield* allStates(branch);
    const processor = state.Type === 'Map' ? (state.ItemProcessor ?? state.Iterator) : undefined;
    if (processor) yield* allStates(processor);
  }
}
