import { Table } from 'aws-cdk-lib/aws-dynamodb';
import { Queue } from 'aws-cdk-lib/aws-sqs';
import { expect, it } from 'vitest';
import { addPipeline, newStack, synthesized } from './built-stack.ts';
import { EDGES, READ_ONLY } from './topologies.ts';

const arnOf = (name) => `arn:aws:sqs:eu-west-1:111111111111:${name}`;
const queueOf = (stack, name) => Queue.fromQueueArn(stack, name, arnOf(name));

it('reads and fills the tables and queues that it is given, and makes none in their place', () => {
  const stack = newStack();
  const tables = { stored: Table.fromTableArn(stack, 'Own', 'arn:aws:dynamodb:eu-west-1:111111111111:table/own') };
  addPipeline(stack, EDGES, { tables, queues: { web: queueOf(stack, 'in'), sent: queueOf(stack, 'out') } });

  const { all, resources } = synthesized(stack);
  const statements = all('AWS::IAM::Policy').flatMap(({ PolicyDocument }) => PolicyDocument.Statement);
  const actionsOn = (arn) => statements.flatMap(({ Action, Resource }) => (Resource === arn ? Action : []));
  expect(actionsOn(tables.stored.tableArn)).toEqual(['dynamodb:BatchWriteItem']);
  expect(actionsOn(arnOf('out'))).toEqual(['sqs:SendMessage']);
  expect(all('AWS::Lambda::EventSourceMapping').map(({ EventSourceArn }) => EventSourceArn)).toContain(arnOf('in'));
  expect(Object.keys(resources).filter((id) => /Inbound|Outbound|storedTable/.test(id))).toEqual([]);
});

it.each([
  ['queues names "sned". The stages that take one are: sent, web.', { sned: 'out' }],
  ['the queue of "sent" is FIFO.', { sent: 'out.fifo' }],
  ['"sent" fills the queue that "web" reads, which makes a cycle.', { web: 'both', sent: 'both' }],
])('refuses: %s', (message, names) => {
  const stack = newStack();
  const given = Object.entries(names).map(([stage, name]) => [stage, Queue.fromQueueArn(stack, stage, arnOf(name))]);
  expect(() => addPipeline(stack, EDGES, { queues: Object.fromEntries(given) })).toThrow(message);
});

it('refuses to feed an output that is not there, and to feed in a cycle', () => {
  const stack = newStack();
  const writing = { ...READ_ONLY, stages: [{ ...READ_ONLY.stages[0], writes: ['copy.jsonl', 'sheet.csv'] }] };
  const [first, second] = ['First', 'Second'].map((id) => addPipeline(stack, writing, { id }));
  expect(() => first.feed(second, { output: 'cpoy' })).toThrow(
    'it has no output "cpoy". It writes: copy.jsonl, sheet.csv.',
  );
  expect(() => first.feed(second, { output: 'sheet' })).toThrow('Write "sheet" as jsonl.');
  first.feed(second, { output: 'copy' });
  expect(() => second.feed(first, { output: 'copy' })).toThrow('that makes a cycle.');
});
