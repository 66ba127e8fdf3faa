import { addPipeline, build, newStack, synthesized } from './built-stack.ts';
import { NestedStack } from 'aws-cdk-lib/core';
import { describe, expect, it } from 'vitest';
import { DEPLOYMENT_OUTPUT_DESCRIPTION, MAX_RECEIVES } from '../../../shared/ledger/deployment.ts';
import { ENVIRONMENT } from '../../../shared/ledger/environment.ts';
import { ORDERS, READ_ONLY, stage, topologyOf, SOURCE } from './topologies.ts';

const { millrace, resources, outputs, all, idOf, propertiesOf, text } = build(ORDERS, { logRetention: 7 });
const triggerOf = (queue) =>
  all('AWS::Lambda::EventSourceMapping').find((it) => it.EventSourceArn === text(queue.queueArn));
const variablesOf = (name) => propertiesOf(millrace.functionOf(name)).Environment.Variables;

describe('stages', () => {
  it.each(['read', 'price', 'review', 'totals', 'finish'])('feeds %s from its queue, one parcel at a time', (name) => {
    expect(propertiesOf(millrace.queueOf(name))).toMatchObject({
      QueueName: `${millrace.deploymentName}-${name}`,
      VisibilityTimeout: 6 * propertiesOf(millrace.functionOf(name)).Timeout,
      RedrivePolicy: {
        deadLetterTargetArn: text(millrace.deadLetterQueueOf(name).queueArn),
        maxReceiveCount: MAX_RECEIVES,
      },
    });
    expect(triggerOf(millrace.queueOf(name))).toMatchObject({
      BatchSize: 1,
      FunctionName: text(millrace.functionOf(name).functionName),
    });
    expect(triggerOf(millrace.deadLetterQueueOf(name))).toMatchObject({
      BatchSize: 1,
      FunctionName: text(millrace.functionOf('dead-letter').functionName),
    });
  });

  it('updates the function that begins runs after all that have to read them', () => {
    const [reader, ...others] = ['read', 'price', 'review', 'totals', 'finish', 'answer', 'dead-letter'].map((name) =>
      idOf(millrace.functionOf(name)),
    );
    expect(resources[reader].DependsOn).toEqual(expect.arrayContaining(others));
  });

  it('honours reported failures on every trigger', () => {
    const responses = all('AWS::Lambda::EventSourceMapping').map((trigger) => trigger.FunctionResponseTypes);
    expect(responses).toEqual(Array(11).fill(['ReportBatchItemFailures']));
  });

  it("applies a stage's settings to that stage alone", () => {
    expect(propertiesOf(millrace.functionOf('price'))).toMatchObject({ MemorySize: 2048, Timeout: 400 });
    expect(triggerOf(millrace.queueOf('price')).ScalingConfig).toEqual({ MaximumConcurrency: 20 });
    expect(variablesOf('price').CURRENCY).toBe('GBP');

    expect(propertiesOf(millrace.functionOf('read'))).toMatchObject({ MemorySize: 1024, Timeout: 60 });
    expect(triggerOf(millrace.queueOf('read')).ScalingConfig).toBeUndefined();
    expect(variablesOf('read').CURRENCY).toBeUndefined();
  });

  it('runs every function on Node 24 and arm64, with loops allowed and logs that expire', () => {
    const expected = { Runtime: 'nodejs24.x', Architectures: ['arm64'], RecursiveLoop: 'Allow' };
    expect(all('AWS::Lambda::Function')).toMatchObject(Array(8).fill(expected));
    expect(all('AWS::Logs::LogGroup')).toEqual(Array(8).fill({ RetentionInDays: 7 }));
  });

  it.each([
    ['read', []],
    ['totals', []],
    ['review', ['stateMachineArn', 'requestQueueUrl']],
    ['answer', ['receiptQueueUrl']],
    ['finish', ['outputBucket', 'finishedTopicArn']],
    ['dead-letter', ['outputBucket', 'finishedTopicArn']],
  ])('tells %s where things are, and no more', (name, extra) => {
    const values = {
      deployment: millrace.deploymentName,
      stage: name,
      ledger: millrace.ledger.tableName,
      workBucket: millrace.workBucket.bucketName,
      finishQueueUrl: millrace.queueOf('finish').queueUrl,
      stateMachineArn: millrace.stateMachineOf('review').stateMachineArn,
      requestQueueUrl: millrace.approvalQueues.requests.queueUrl,
      receiptQueueUrl: millrace.approvalQueues.receipts.queueUrl,
      outputBucket: millrace.outputBucket.bucketName,
      finishedTopicArn: millrace.finishedTopic.topicArn,
    };
    const keys = ['deployment', 'stage', 'ledger', 'workBucket', 'finishQueueUrl', ...extra];
    const expected = Object.fromEntries(keys.map((key) => [ENVIRONMENT[key], text(values[key])]));
    expect(variablesOf(name)).toEqual({ ...expected, NODE_OPTIONS: '--enable-source-maps' });
  });

  it("keeps a stage's own NODE_OPTIONS", () => {
    const settings = { environment: { NODE_OPTIONS: '--no-deprecation' } };
    const built = build(topologyOf(stage('read', { ...SOURCE, prefix: '', settings })));
    const { Variables } = built.propertiesOf(built.millrace.functionOf('read')).Environment;
    expect(Variables.NODE_OPTIONS).toBe('--enable-source-maps --no-deprecation');
  });

  it('names the stages it has when asked for another', () => {
    expect(() => millrace.queueOf('prise')).toThrow('no stage "prise". It has: read, price, review, totals, finish.');
  });
});

describe('names', () => {
  it('keeps every logical ID and queue name when a stage is added, and shares its kind of code', () => {
    const [read, ...rest] = ORDERS.stages;
    const after = build(topologyOf(read, stage('clean', { next: ['price'] }), ...rest), { bundles: undefined });
    for (const [id, { Type, Properties }] of Object.entries(resources)) {
      expect(after.resources[id]?.Type, id).toBe(Type);
      expect(after.resources[id].Properties?.QueueName, id).toBe(Properties?.QueueName);
    }

    const codeOf = (name) => after.propertiesOf(after.millrace.functionOf(name)).Code;
    expect(codeOf('clean')).toEqual(codeOf('price'));
    expect(codeOf('clean')).not.toEqual(codeOf('read'));
  });

  it("lets stages take the names of the stack's own parts, and pipelines share a stack with a long name", () => {
    const names = ['Default', 'Resource', 'requests', 'answers', 'read-dead', 'x'.repeat(32)];
    const topology = topologyOf(...ORDERS.stages, ...names.map((name) => stage(name)));
    const stack = newStack({ name: 'S'.repeat(128) });
    for (const id of ['A', 'B']) addPipeline(stack, topology, { id: `${'P'.repeat(40)}${id}${'P'.repeat(40)}` });

    const queueNames = synthesized(stack)
      .all('AWS::SQS::Queue')
      .map((queue) => queue.QueueName);
    expect(new Set(queueNames).size).toBe(2 * (11 * 2 + 4));
    expect(Math.max(...queueNames.map((name) => name.length))).toBe(80);
  });

  it('has a plain deployment name in a nested stack, whose own name is unknown', () => {
    const nested = addPipeline(new NestedStack(newStack(), 'Inner'), READ_ONLY);
    expect(nested.deploymentName).toMatch(/^Shop-Inner-Orders-\w{8}$/);
  });
});

describe('storage', () => {
  it("sends every new object under a prefix to its reader, once the queue's policy exists", () => {
    expect(propertiesOf(millrace.inputBucket).NotificationConfiguration.QueueConfigurations).toEqual([
      {
        Event: 's3:ObjectCreated:*',
        Queue: text(millrace.queueOf('read').queueArn),
        Filter: { S3Key: { Rules: [{ Name: 'prefix', Value: 'inbox/' }] } },
      },
    ]);
    expect(resources[idOf(millrace.inputBucket)].DependsOn).toEqual([
      idOf(millrace.queueOf('read').node.findChild('Policy')),
    ]);
  });

  it.each([
    ['', undefined],
    ['year=2026/new files/', 'year%3D2026/new+files/'],
  ])('spells the prefix "%s" as S3 expects', (prefix, filter) => {
    const built = build(topologyOf(stage('read', { ...SOURCE, prefix })));
    const [route] = built.propertiesOf(built.millrace.inputBucket).NotificationConfiguration.QueueConfigurations;
    expect(route.Filter?.S3Key.Rules[0].Value).toBe(filter);
  });

  it('expires working data, and old uploads only after it', () => {
    const rulesOf = (bucket) => propertiesOf(bucket).LifecycleConfiguration.Rules;
    const always = { Status: 'Enabled', AbortIncompleteMultipartUpload: { DaysAfterInitiation: 7 } };
    expect(propertiesOf(millrace.inputBucket).VersioningConfiguration).toEqual({ Status: 'Enabled' });
    expect(rulesOf(millrace.inputBucket)).toEqual([{ ...always, NoncurrentVersionExpiration: { NoncurrentDays: 21 } }]);
    expect(rulesOf(millrace.workBucket)).toEqual([{ ...always, ExpirationInDays: 20 }]);
    expect(rulesOf(millrace.outputBucket)).toEqual([always]);
  });

  it('keeps the buckets and the ledger when the stack is deleted', () => {
    const kept = [millrace.inputBucket, millrace.workBucket, millrace.outputBucket, millrace.ledger];
    expect(kept.map((construct) => resources[idOf(construct)].DeletionPolicy)).toEqual(Array(4).fill('Retain'));
  });

  it('keys the ledger as the engine expects', () => {
    const keys = (hash, range) => [
      { AttributeName: hash, KeyType: 'HASH' },
      { AttributeName: range, KeyType: 'RANGE' },
    ];
    expect(propertiesOf(millrace.ledger)).toMatchObject({
      BillingMode: 'PAY_PER_REQUEST',
      KeySchema: keys('pk', 'sk'),
      TimeToLiveSpecification: { AttributeName: 'ttl', Enabled: true },
      GlobalSecondaryIndexes: [
        { IndexName: 'listing', KeySchema: keys('list', 'listOrder'), Projection: { ProjectionType: 'ALL' } },
      ],
    });
  });
});

it('publishes the deployment as one JSON output', () => {
  const deployments = outputs.filter((output) => output.Description === DEPLOYMENT_OUTPUT_DESCRIPTION);
  const { requests, answers, receipts } = millrace.approvalQueues;
  expect(deployments.map((output) => JSON.parse(output.Value))).toEqual([
    text({
      version: 1,
      pipeline: 'orders',
      inputBucket: millrace.inputBucket.bucketName,
      outputBucket: millrace.outputBucket.bucketName,
      workBucket: millrace.workBucket.bucketName,
      ledger: millrace.ledger.tableName,
      finishQueueUrl: millrace.queueOf('finish').queueUrl,
      finishedTopicArn: millrace.finishedTopic.topicArn,
      prefixes: { read: 'inbox/' },
      graph: [
        ['read', 'read', [1], []],
        ['price', 'stage', [2, 3], []],
        ['review', 'approval', [3], []],
        ['totals', 'reduce', [], []],
      ],
      approvalQueues: { requests: requests.queueUrl, answers: answers.queueUrl, receipts: receipts.queueUrl },
    }),
  ]);
});

describe('approvals', () => {
  it('reads answers ten at a time, and leaves the other approval queues unread', () => {
    const { requests, answers, deadAnswers, receipts } = millrace.approvalQueues;
    expect(triggerOf(answers)).toMatchObject({
      BatchSize: 10,
      FunctionName: text(millrace.functionOf('answer').functionName),
    });
    expect([requests, deadAnswers, receipts].filter(triggerOf)).toEqual([]);
  });

  it('adds nothing for approvals to a pipeline without them', () => {
    const plain = build(READ_ONLY);
    expect([...plain.millrace.functions.keys()]).toEqual(['read', 'finish', 'dead-letter']);
    expect(plain.all('AWS::SQS::Queue')).toHaveLength(4);
    expect(plain.all('AWS::StepFunctions::StateMachine')).toEqual([]);
  });
});
