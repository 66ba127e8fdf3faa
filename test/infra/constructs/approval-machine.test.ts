import { build } from './built-stack.ts';
import validateStateMachine from 'asl-validator';
import { StateMachine } from 'aws-local-stepfunctions';
import { expect, it } from 'vitest';
import { ORDERS } from './topologies.ts';

// The interpreter needs this, and Node 20 lacks it.
Promise.withResolvers ??= () => {
  const settlers = {};
  return Object.assign(settlers, {
    promise: new Promise((resolve, reject) => Object.assign(settlers, { resolve, reject })),
  });
};

const { millrace, propertiesOf, text } = build(ORDERS);
const queueUrl = text(millrace.queueOf('review').queueUrl);
const { DefinitionString } = propertiesOf(millrace.stateMachineOf('review'));
const definition = JSON.parse(DefinitionString.replaceAll('<AWS::Partition>', 'aws'));

const TOKEN = { version: 1, type: 'token', approvalId: 'a1', taskToken: 't1' };
const resume = (expired) => ({ version: 1, type: 'resume', approvalId: 'a1', expired });

/** Runs one execution in which `reply` answers each message, and returns the messages. */
async function messagesSent(reply, machine = definition) {
  const sent = [];
  const send = async ({ QueueUrl, MessageBody }) => {
    expect(QueueUrl).toBe(queueUrl);
    sent.push(MessageBody);
    return reply(sent.length);
  };
  const forEachState = (value) => Object.fromEntries(Object.keys(machine.States).map((state) => [state, value]));
  const overrides = { taskResourceLocalHandlers: forEachState(send), retryIntervalOverrides: forEachState(0) };
  await new StateMachine(machine).run({ approvalId: 'a1' }, { overrides, context: { Task: { Token: 't1' } } }).result;
  return sent;
}

it("is valid, and waits on its token for the stage's time", () => {
  expect(validateStateMachine(definition)).toMatchObject({ isValid: true });
  expect(definition.States[definition.StartAt]).toMatchObject({
    Resource: 'arn:aws:states:::sqs:sendMessage.waitForTaskToken',
    TimeoutSeconds: 259_200,
  });
});

it('wakes the stage when the token is answered', async () => {
  expect(await messagesSent(() => ({ approvalId: 'another' }))).toEqual([TOKEN, resume(false)]);
});

it('wakes the stage as expired, without asking again, when nobody answers', async () => {
  const impatient = structuredClone(definition);
  impatient.States[impatient.StartAt].TimeoutSeconds = 1;
  const sent = await messagesSent((count) => (count === 1 ? new Promise(() => {}) : {}), impatient);
  expect(sent).toEqual([TOKEN, resume(true)]);
});

it('sends again when SQS fails', async () => {
  const sent = await messagesSent((count) => (count % 2 === 1 ? Promise.reject(new Error('Throttled')) : {}));
  expect(sent).toEqual([TOKEN, TOKEN, resume(false), resume(false)]);
});
