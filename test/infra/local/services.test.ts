import { randomBytes } from 'node:crypto';
import { request } from 'node:http';
import { Readable } from 'node:stream';
import { CloudFormation } from '@aws-sdk/client-cloudformation';
import { DynamoDB } from '@aws-sdk/client-dynamodb';
import { S3 } from '@aws-sdk/client-s3';
import { SNS } from '@aws-sdk/client-sns';
import { STS } from '@aws-sdk/client-sts';
import { Upload } from '@aws-sdk/lib-storage';
import { CfnCondition, CfnResource, Fn } from 'aws-cdk-lib/core';
import { AttributeType, Table } from 'aws-cdk-lib/aws-dynamodb';
import { Key } from 'aws-cdk-lib/aws-kms';
import { Bucket } from 'aws-cdk-lib/aws-s3';
import { Topic } from 'aws-cdk-lib/aws-sns';
import { SqsSubscription } from 'aws-cdk-lib/aws-sns-subscriptions';
import { Queue } from 'aws-cdk-lib/aws-sqs';
import { afterAll, beforeAll, describe, expect, it } from 'vitest';
import { start } from './support/cloud.ts';
import { synthesize } from './support/stack.ts';

const assembly = synthesize((stack) => {
  const queue = new Queue(stack, 'Events', { queueName: 'test-events' });
  const bucket = new Bucket(stack, 'Input', { versioned: true, enforceSSL: true });
  const notify = (value) => ({
    event: 's3:ObjectCreated:*',
    queue: queue.queueArn,
    filter: { s3Key: { rules: [{ name: 'prefix', value }] } },
  });
  bucket.node.defaultChild.notificationConfiguration = {
    queueConfigurations: ['inbox/', 'new+day%3D1/'].map(notify),
  };
  const table = new Table(stack, 'Table', {
    partitionKey: { name: 'pk', type: AttributeType.STRING },
    timeToLiveAttribute: 'ttl',
  });
  table.addGlobalSecondaryIndex({ indexName: 'listing', partitionKey: { name: 'list', type: AttributeType.STRING } });
  const topic = new Topic(stack, 'Topic');
  topic.addSubscription(new SqsSubscription(queue, { rawMessageDelivery: true }));
  new Key(stack, 'Key');
  new CfnResource(stack, 'Stream', { type: 'AWS::Kinesis::Stream' });
  const never = new CfnCondition(stack, 'Never', { expression: Fn.conditionEquals(stack.region, 'eu-west-3') });
  new CfnResource(stack, 'Absent', { type: 'AWS::Kinesis::Stream' }).cfnOptions.condition = never;
  return {
    queue: queue.queueUrl,
    bucket: bucket.bucketName,
    table: table.tableName,
    topic: topic.topicArn,
    computed: Fn.sub('${AWS::Region} ${name} ${!kept}', { name: Fn.select(5, Fn.split(':', queue.queueArn)) }),
  };
});

let cloud;
beforeAll(async () => (cloud = await start(assembly)).idle());
afterAll(() => cloud.close());

describe('the template', () => {
  it('has its intrinsic functions evaluated', () => {
    expect(cloud.outputs.computed).toBe('us-east-1 test-events ${kept}');
    expect(cloud.outputs.queue).toBe(`${cloud.endpoint}/000000000000/test-events`);
  });

  it('draws a warning only for a resource that exists, is not run and may matter', () => {
    expect(cloud.warnings).toEqual(['Stream is left out: the local cloud does not run AWS::Kinesis::Stream.']);
  });

  it('is described by CloudFormation, with or without its name', async () => {
    const cloudFormation = new CloudFormation(cloud.clientConfig);
    const output = { OutputKey: 'table', OutputValue: cloud.outputs.table, Description: 'The <table>' };
    for (const input of [{}, { StackName: 'Test' }]) {
      expect((await cloudFormation.describeStacks(input)).Stacks[0].Outputs).toContainEqual(output);
    }
    await expect(cloudFormation.describeStacks({ StackName: 'Other' })).rejects.toThrow('Other does not exist');
  });

  it('must be in the assembly', async () => {
    await expect(start({ ...assembly, stackName: 'Other' })).rejects.toThrow('no stack "Other". Its stacks: Test.');
  });

  it('keeps its region and has its account replaced, when it names them', async () => {
    const env = { account: '111122223333', region: 'eu-west-2' };
    const build = (stack) => ({ topic: new Topic(stack, 'Topic').topicArn, account: stack.account });
    const bound = await start(synthesize(build, { env }));
    const published = new SNS(bound.clientConfig).publish({ TopicArn: bound.outputs.topic, Message: 'hello' });
    await published.finally(() => bound.close());
    expect(bound.outputs.topic).toContain(`:eu-west-2:${bound.outputs.account}:`);
  });
});

describe('the gateway', () => {
  const statusOf = (headers) =>
    new Promise((resolve) => request(cloud.endpoint, { headers }, (reply) => resolve(reply.resume().statusCode)).end());

  it('refuses a foreign Host, any Origin, and credentials that it did not issue', async () => {
    const signedBy = (key) => `AWS4-HMAC-SHA256 Credential=${key}/20260101/us-east-1/s3/aws4_request`;
    const authorization = signedBy(cloud.clientConfig.credentials.accessKeyId);
    expect(await statusOf({ authorization })).toBe(200);
    expect(await statusOf({ authorization, host: 'other.invalid' })).toBe(403);
    expect(await statusOf({ authorization, origin: cloud.endpoint })).toBe(403);
    expect(await statusOf({ authorization: signedBy('UNKNOWN') })).toBe(403);
    expect(await statusOf({})).toBe(403);
  });

  it('tells the operator who they are, and does not count their calls', async () => {
    const before = cloud.requests();
    expect((await new STS(cloud.clientConfig).getCallerIdentity()).Arn).toBe('arn:aws:iam::000000000000:user/local');
    await cloud.depth(cloud.outputs.queue);
    expect(cloud.requests()).toEqual(before);
  });
});

describe('S3', () => {
  const s3 = () => new S3(cloud.clientConfig);
  const at = (Key) => ({ Bucket: cloud.outputs.bucket, Key });
  const read = async (input) => (await s3().getObject(input)).Body.transformToString();
  const nextEvent = async () => (await cloud.take(cloud.outputs.queue)).Records[0];

  it('announces each upload under the prefix, and keeps each version readable', async () => {
    const file = at('inbox/a b+ü.csv');
    await s3().putObject({ ...at('elsewhere.csv'), Body: 'ignored' });
    const { VersionId, ETag } = await s3().putObject({ ...file, Body: 'first', Metadata: { by: 'ann' } });
    await s3().putObject({ ...file, Body: '', ContentLength: 0 });

    const [first, second] = [(await nextEvent()).s3.object, (await nextEvent()).s3.object];
    expect(first).toMatchObject({ key: 'inbox/a+b%2B%C3%BC.csv', size: 5, versionId: VersionId });
    expect(`"${first.eTag}"`).toBe(ETag);
    expect(second.sequencer > first.sequencer).toBe(true);
    expect(await read({ ...file, VersionId, IfMatch: ETag, Range: 'bytes=1-' })).toBe('irst');
    expect(await read({ ...file, VersionId, Range: 'bytes=-2' })).toBe('st');
    expect(await read({ ...file, VersionId, Range: 'bytes=-100' })).toBe('first');
    expect(await s3().headObject({ ...file, VersionId })).toMatchObject({ ContentLength: 5, Metadata: { by: 'ann' } });
    expect(await s3().headObject(file)).toMatchObject({ ContentLength: 0, VersionId: second.versionId });
    await expect(read({ ...file, IfMatch: ETag })).rejects.toMatchObject({ name: 'PreconditionFailed' });
    await expect(read({ ...file, VersionId: 'other' })).rejects.toMatchObject({ name: 'NoSuchVersion' });

    await s3().copyObject({
      ...at('copy'),
      CopySource: `${file.Bucket}/${encodeURI(file.Key)}?versionId=${VersionId}`,
    });
    expect(await read(at('copy'))).toBe('first');
  });

  it('reads the prefix of a filter as form-encoded', async () => {
    await s3().putObject({ ...at('new day=1/a.csv'), Body: 'a' });
    expect((await nextEvent()).s3.object.key).toBe('new+day%3D1/a.csv');
  });

  it('takes 75 MB whole or in parts, and gives it back whole or by range', async () => {
    const Body = Buffer.alloc(75_000_000, randomBytes(1009));
    await s3().putObject({ ...at('inbox/whole'), Body: Readable.from([Body]), ContentLength: Body.length });
    await new Upload({ client: s3(), params: { ...at('inbox/parts'), Body } }).done();
    const bytes = async (input) => Buffer.from(await (await s3().getObject(input)).Body.transformToByteArray());

    for (const how of ['Put', 'CompleteMultipartUpload']) {
      const event = await nextEvent();
      expect(event).toMatchObject({ eventName: `ObjectCreated:${how}`, s3: { object: { size: Body.length } } });
      const { key, versionId } = event.s3.object;
      const range = await bytes({ ...at(key), VersionId: versionId, Range: 'bytes=5000000-5999999' });
      expect(range.equals(Body.subarray(5_000_000, 6_000_000))).toBe(true);
    }
    expect((await bytes(at('inbox/parts'))).equals(Body)).toBe(true);
  });

  it('lets one of several conditional writers win', async () => {
    const writes = ['a', 'b', 'c'].map((Body) => s3().putObject({ ...at('once'), Body, IfNoneMatch: '*' }));
    const statuses = (await Promise.allSettled(writes)).map(({ status }) => status);
    expect(statuses.toSorted()).toEqual(['fulfilled', 'rejected', 'rejected']);
  });

  it('lists every key in byte order, across pages', async () => {
    const keys = ['list/B', 'list/a-1', 'list/a.1', 'list/a/1', 'list/a_1', 'list/c/1', 'list/d'];
    for (const key of keys) await s3().putObject({ ...at(key), Body: key });
    async function listAll(input) {
      const page = await s3().listObjectsV2({ Bucket: cloud.outputs.bucket, Prefix: 'list/', MaxKeys: 2, ...input });
      const names = [...(page.Contents ?? []), ...(page.CommonPrefixes ?? [])].map(({ Key, Prefix }) => Key ?? Prefix);
      const ContinuationToken = page.NextContinuationToken;
      return ContinuationToken ? [...names, ...(await listAll({ ...input, ContinuationToken }))] : names;
    }
    expect(await listAll({})).toEqual(keys);
    expect((await listAll({ Delimiter: '/' })).toSorted()).toEqual(keys.map((key) => key.replace(/\/1$/, '/')));
  });

  it('refuses an operation that it would otherwise mistake for a write', async () => {
    const tagged = s3().putObjectTagging({ ...at('tagged'), Tagging: { TagSet: [] } });
    await expect(tagged).rejects.toMatchObject({ name: 'UnsupportedOperation' });
  });
});

describe('SQS and SNS', () => {
  it('carry emoji, and refuse the characters that SQS refuses', async () => {
    const QueueUrl = cloud.outputs.queue;
    await cloud.sqs.sendMessage({ QueueUrl, MessageBody: '"🙂"' });
    expect(await cloud.take(QueueUrl)).toBe('🙂');
    await expect(cloud.sqs.sendMessage({ QueueUrl, MessageBody: '\uFFFE' })).rejects.toThrow('Invalid characters');
  });

  it('give no message to a long poll that has been aborted', async () => {
    const QueueUrl = cloud.outputs.queue;
    const poll = cloud.sqs.receiveMessage({ QueueUrl, WaitTimeSeconds: 20 }, { abortSignal: AbortSignal.timeout(200) });
    await expect(poll).rejects.toMatchObject({ name: 'AbortError' });
    await cloud.depth(QueueUrl);
    await new SNS(cloud.clientConfig).publish({ TopicArn: cloud.outputs.topic, Message: '"published"' });
    expect(await cloud.take(QueueUrl)).toBe('published');
  });
});

it('runs DynamoDB with conditions and an index', async () => {
  const dynamodb = new DynamoDB(cloud.clientConfig);
  const [TableName, Item] = [cloud.outputs.table, { pk: { S: 'a' }, list: { S: 'runs' } }];
  const put = () => dynamodb.putItem({ TableName, Item, ConditionExpression: 'attribute_not_exists(pk)' });
  expect((await put()).ConsumedCapacity).toBeUndefined();
  await expect(put()).rejects.toMatchObject({ name: 'ConditionalCheckFailedException' });
  const KeyConditions = { list: { ComparisonOperator: 'EQ', AttributeValueList: [Item.list] } };
  expect((await dynamodb.query({ TableName, IndexName: 'listing', KeyConditions })).Items).toEqual([Item]);
});
