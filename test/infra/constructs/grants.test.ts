import { build } from './built-stack.ts';
import { expect, it } from 'vitest';
import { ORDERS, stage, topologyOf, SOURCE } from './topologies.ts';

const { millrace, resources, all, idOf, propertiesOf, text } = build(ORDERS);
const { inputBucket, workBucket, outputBucket, ledger, finishedTopic, approvalQueues } = millrace;
const machine = millrace.stateMachineOf('review');

const allow = (service, actions, ...arns) =>
  actions.split(' ').flatMap((action) => arns.map((arn) => `${service}:${action} ${text(arn)}`));
const arnsOf = (queues) => queues.map((queue) => queue.queueArn);
const queuesOf = (...stages) => stages.map((name) => millrace.queueOf(name));
const send = (...queues) => allow('sqs', 'SendMessage', ...arnsOf(queues));
const consume = (...queues) =>
  allow('sqs', 'ReceiveMessage DeleteMessage ChangeMessageVisibility GetQueueAttributes', ...arnsOf(queues));

const STAGES = ['read', 'price', 'review', 'totals', 'finish'];
const WORK = [
  ...allow('s3', 'GetObject PutObject AbortMultipartUpload', workBucket.arnForObjects('*')),
  ...allow('s3', 'ListBucket', workBucket.bucketArn),
];
const LISTING = allow('dynamodb', 'Query', `${ledger.tableArn}/index/listing`);
const RESPOND = allow('states', 'SendTaskSuccess', machine.stateMachineArn);
const END_RUNS = [
  WORK,
  LISTING,
  RESPOND,
  send(...queuesOf(...STAGES)),
  allow('s3', 'PutObject AbortMultipartUpload', outputBucket.arnForObjects('*')),
  allow('sns', 'Publish', finishedTopic.topicArn),
];
const passOn = (name, ...next) => [
  ...WORK,
  ...consume(millrace.queueOf(name)),
  ...send(...queuesOf(name, ...next, 'finish')),
];

const EXPECTED = {
  read: [
    passOn('read', 'price'),
    allow('s3', 'GetObject GetObjectVersion', inputBucket.arnForObjects('inbox/*')),
    allow('s3', 'ListBucket', inputBucket.bucketArn),
  ],
  price: [passOn('price', 'review', 'totals')],
  review: [
    passOn('review', 'totals'),
    LISTING,
    RESPOND,
    send(approvalQueues.requests),
    allow('states', 'StartExecution', machine.stateMachineArn),
  ],
  totals: [passOn('totals')],
  answer: [consume(approvalQueues.answers), send(approvalQueues.receipts), RESPOND],
  finish: [consume(millrace.queueOf('finish')), ...END_RUNS],
  'dead-letter': [consume(...STAGES.map((name) => millrace.deadLetterQueueOf(name))), ...END_RUNS],
};

function grantsOf(role) {
  expect(Object.keys(propertiesOf(role))).toEqual(['AssumeRolePolicyDocument']);
  return all('AWS::IAM::Policy')
    .filter((policy) => policy.Roles.includes(`<${idOf(role)}>`))
    .flatMap((policy) => policy.PolicyDocument.Statement)
    .flatMap(({ Action, Resource }) =>
      [Action].flat().flatMap((action) => [Resource].flat().map((arn) => `${action} ${arn}`)),
    );
}

it.each([...millrace.functions])('grants %s exactly what it needs', (name, lambda) => {
  const expected = [
    allow('logs', 'CreateLogStream PutLogEvents', lambda.logGroup.logGroupArn),
    allow('dynamodb', 'GetItem UpdateItem Query', ledger.tableArn),
    ...EXPECTED[name],
  ];
  expect(new Set(grantsOf(lambda.role))).toEqual(new Set(expected.flat()));
});

it("lets the dashboard's function read the listings and nothing else", () => {
  const { role, logGroup } = millrace.widgetFunction;
  expect(grantsOf(role)).toEqual([...allow('logs', 'CreateLogStream PutLogEvents', logGroup.logGroupArn), ...LISTING]);
});

it("lets a state machine send to its own stage's queue and do nothing else", () => {
  expect(grantsOf(machine.role)).toEqual(send(millrace.queueOf('review')));
});

it('does not let a wildcard in a prefix widen the grant', () => {
  const built = build(topologyOf(stage('read', { ...SOURCE, prefix: 'a*?/' })));
  expect(JSON.stringify(built.all('AWS::IAM::Policy'))).toContain('.Arn>/a${*}${?}/*"');
});

it('admits only S3 to the reader and CloudWatch to the alarm topic and its key, from this account', () => {
  const admitted = Object.values(resources)
    .flatMap(({ Properties }) => (Properties?.PolicyDocument ?? Properties?.KeyPolicy)?.Statement ?? [])
    .filter(
      ({ Effect, Principal }) => Effect === 'Allow' && Principal && !Principal.AWS?.endsWith('<AWS::AccountId>:root'),
    );
  const from = (service, Action, Resource) => ({
    Effect: 'Allow',
    Principal: { Service: `${service}.amazonaws.com` },
    Action,
    Resource,
    Condition: { StringEquals: { 'aws:SourceAccount': '<AWS::AccountId>' } },
  });
  expect(admitted).toMatchObject([
    from('cloudwatch', ['kms:Decrypt', 'kms:GenerateDataKey*'], '*'),
    from('cloudwatch', 'sns:Publish', text(millrace.alarmTopic.topicArn)),
    from('s3', 'sqs:SendMessage', text(millrace.queueOf('read').queueArn)),
  ]);
});

it('encrypts both topics, the alarms under a key that CloudWatch can be granted', () => {
  expect(propertiesOf(finishedTopic).KmsMasterKeyId).toMatch(/:alias\/aws\/sns$/);
  expect(resources[propertiesOf(millrace.alarmTopic).KmsMasterKeyId.slice(1, -'.Arn>'.length)].Type).toBe(
    'AWS::KMS::Key',
  );
});
