import { SFN } from '@aws-sdk/client-sfn';
import { Queue } from 'aws-cdk-lib/aws-sqs';
import * as sfn from 'aws-cdk-lib/aws-stepfunctions';
import { SqsSendMessage } from 'aws-cdk-lib/aws-stepfunctions-tasks';
import { Duration } from 'aws-cdk-lib/core';
import { afterAll, beforeAll, describe, expect, it } from 'vitest';
import { StepFunctions } from '../../../infra/local/services/step-functions.ts';
import { TaskTokens } from '../../../infra/local/states/task-tokens.ts';
import { eventually, start } from './support/cloud.ts';
import { synthesize } from './support/stack.ts';

function askingMachine(stack, id, queue, timeout) {
  const ask = new SqsSendMessage(stack, `${id}Ask`, {
    queue,
    integrationPattern: sfn.IntegrationPattern.WAIT_FOR_TASK_TOKEN,
    messageBody: sfn.TaskInput.fromObject({ token: sfn.JsonPath.taskToken, input: sfn.JsonPath.entirePayload }),
    taskTimeout: sfn.Timeout.duration(timeout),
  });
  const expire = new SqsSendMessage(stack, `${id}Expire`, {
    queue,
    messageBody: sfn.TaskInput.fromObject({ expired: sfn.JsonPath.executionName }),
  });
  ask.addRetry({ errors: ['Again'], interval: Duration.seconds(1) }).addCatch(expire, { errors: ['States.Timeout'] });
  return new sfn.StateMachine(stack, id, { definitionBody: sfn.DefinitionBody.fromChainable(ask) }).stateMachineArn;
}

const assembly = synthesize((stack) => {
  const queue = new Queue(stack, 'Requests');
  return {
    queue: queue.queueUrl,
    patient: askingMachine(stack, 'Patient', queue, Duration.days(45)),
    hasty: askingMachine(stack, 'Hasty', queue, Duration.seconds(1)),
  };
});

let cloud;
beforeAll(async () => (cloud = await start(assembly)));
afterAll(() => cloud.close());

describe('Step Functions', () => {
  const states = () => new SFN(cloud.clientConfig);
  const fails = (promise, name) => expect(promise).rejects.toMatchObject({ name });
  const ends = (executionArn, expected) =>
    eventually(async () => expect(await states().describeExecution({ executionArn })).toMatchObject(expected));
  async function begin(name, stateMachineArn = cloud.outputs.patient) {
    const input = { stateMachineArn, name, input: '{"n":1}' };
    const { executionArn } = await states().startExecution(input);
    return { input, executionArn, taskToken: (await cloud.take(cloud.outputs.queue)).token };
  }

  it('waits 45 days on a token, starts a name once, and takes one answer', async () => {
    const { input, executionArn, taskToken } = await begin('answered');
    expect(await states().startExecution(input)).toMatchObject({ executionArn });
    await fails(states().startExecution({ ...input, input: '{}' }), 'ExecutionAlreadyExists');
    expect(await cloud.depth(cloud.outputs.queue)).toMatchObject({ visible: 0 });

    await fails(states().sendTaskSuccess({ taskToken, output: 'yes' }), 'InvalidOutput');
    await states().sendTaskSuccess({ taskToken, output: '"yes"' });
    await ends(executionArn, { status: 'SUCCEEDED', output: '"yes"' });
    await fails(states().sendTaskFailure({ taskToken }), 'TaskTimedOut');
    await fails(states().startExecution(input), 'ExecutionAlreadyExists');
  });

  it('gives a retried task a new token, and fails with the error of the answer', async () => {
    const { executionArn, taskToken } = await begin('retried');
    await states().sendTaskFailure({ taskToken, error: 'Again' });
    const { token } = await cloud.take(cloud.outputs.queue);
    await fails(states().sendTaskSuccess({ taskToken, output: '1' }), 'TaskTimedOut');
    await states().sendTaskFailure({ taskToken: token, error: 'Refused', cause: 'too dear' });
    await ends(executionArn, { status: 'FAILED', error: 'Refused', cause: 'too dear' });
  });

  it('catches a timeout, after which the token is dead', async () => {
    const before = cloud.usage().stateTransitions;
    const { taskToken } = await begin('late', cloud.outputs.hasty);
    expect(await cloud.take(cloud.outputs.queue)).toEqual({ expired: 'late' });
    await fails(states().sendTaskSuccess({ taskToken, output: '1' }), 'TaskTimedOut');
    expect(cloud.usage().stateTransitions - before).toBe(2);
  });

  it('stops an execution without running its catchers', async () => {
    const { executionArn, taskToken } = await begin('stopped');
    await states().stopExecution({ executionArn, cause: 'cancelled' });
    await ends(executionArn, { status: 'ABORTED', cause: 'cancelled' });
    await fails(states().sendTaskSuccess({ taskToken, output: '1' }), 'TaskTimedOut');
    expect(await cloud.depth(cloud.outputs.queue)).toMatchObject({ visible: 0 });
  });

  it('names what is wrong with a call as AWS does', async () => {
    const stateMachineArn = cloud.outputs.patient;
    await fails(states().startExecution({ stateMachineArn, name: 'a/b' }), 'InvalidName');
    await fails(states().startExecution({ stateMachineArn, input: '{' }), 'InvalidExecutionInput');
    await fails(states().startExecution({ stateMachineArn: `${stateMachineArn}2` }), 'StateMachineDoesNotExist');
    await fails(states().describeExecution({ executionArn: stateMachineArn }), 'ExecutionDoesNotExist');
    await fails(states().sendTaskSuccess({ taskToken: 'made up', output: '1' }), 'InvalidToken');
  });
});

it('starts no execution once it is closed', async () => {
  const states = new StepFunctions([], new TaskTokens());
  states.close();
  const { body } = await states.serve({ service: 'states', operation: 'StartExecution', input: {} });
  expect(JSON.parse(body).message).toBe('The local cloud is closing.');
});
