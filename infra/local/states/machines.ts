import type { Dispatch } from '../gateway/gateway.ts';
import type { Stack, Warn } from '../template/stack.ts';
import { readDefinition, type StateMachineProperties } from './definition.ts';
import type { Machine } from './execution.ts';
import type { TaskTokens } from './task-tokens.ts';

export interface MachineOptions extends Pick<Machine, 'retryMs' | 'onTransition'> {
  dispatch: Dispatch;
  warn: Warn;
}

/** Creates the stack's state machines. */
export async function createMachines(stack: Stack, tokens: TaskTokens, options: MachineOptions): Promise<Machine[]> {
  const { dispatch, warn, retryMs, onTransition } = options;
  const machines: Machine[] = [];
  for (const resource of stack.resources<StateMachineProperties>('AWS::StepFunctions::StateMachine')) {
    const definition = readDefinition(resource, warn);
    if (!definition) continue;

    const { arn, name, properties } = resource;
    const StateMachine = await loadEmulator();
    // Its validator takes a noticeable part of the start-up, and CDK has built the definition.
    const emulator = new StateMachine(definition.states, { validationOptions: { noValidate: true } });
    const caller = { kind: 'state-machine', name, roleArn: properties.RoleArn, environment: {} } as const;
    const call: Machine['call'] = (made) => dispatch(made, caller);
    machines.push({ arn, name, emulator, tasks: definition.tasks, tokens, retryMs, call, onTransition });
  }
  return machines;
}

async function loadEmulator() {
  // The emulator calls this for every task, and Node 20 lacks it.
  if (!('withResolvers' in Promise)) {
    Object.defineProperty(Promise, 'withResolvers', { value: withResolvers, writable: true, configurable: true });
  }
  return (await import('aws-local-stepfunctions')).StateMachine;
}

function withResolvers() {
  const settlers = {};
  const promise = new Promise((resolve, reject) => Object.assign(settlers, { resolve, reject }));
  return { promise, ...settlers };
}
