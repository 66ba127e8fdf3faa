import { ManagedPolicy, PolicyStatement } from 'aws-cdk-lib/aws-iam';
import { EventSourceMapping } from 'aws-cdk-lib/aws-lambda';
import { Bucket } from 'aws-cdk-lib/aws-s3';
import { Queue } from 'aws-cdk-lib/aws-sqs';
import { afterAll, beforeAll, describe, expect, it } from 'vitest';
import { compilePolicy } from '../../../infra/local/permissions/policy.ts';
import { start, startForTest } from './support/cloud.ts';
import { synthesize, worker } from './support/stack.ts';

describe("a function's role", () => {
  const assembly = synthesize((stack) => {
    const { lambda, outputs } = worker(stack);
    const bucket = new Bucket(stack, 'Bucket');
    const [granted, other] = ['Granted', 'Other'].map((id) => new Queue(stack, id));
    const allow = (actions, resource, conditions) =>
      lambda.addToRolePolicy(new PolicyStatement({ actions, resources: [resource], conditions }));
    allow(['s3:GetObject', 's3:PutObject'], bucket.arnForObjects('mine/*'));
    allow(['sqs:SendMessage'], granted.queueArn, { IpAddress: { 'aws:SourceIp': '192.0.2.0/24' } });
    return { ...outputs, bucket: bucket.bucketName, granted: granted.queueUrl, other: other.queueUrl };
  });
  let cloud;
  beforeAll(async () => (cloud = await start(assembly)));
  afterAll(() => cloud.close());

  const s3 = (method, Key, more) => cloud.call('s3', method, { Bucket: cloud.outputs.bucket, Key, ...more });
  const send = (QueueUrl) =>
    cloud.call('sqs', 'sendMessageBatch', { QueueUrl, Entries: [{ Id: 'a', MessageBody: '1' }] });
  const DENIED = { error: 'AccessDenied', status: 403 };

  it('draws a warning for a form that is not understood, and lets its calls through', async () => {
    expect(cloud.warnings).toEqual([expect.stringContaining('does not understand the condition operator IpAddress')]);
    expect(await send(cloud.outputs.granted)).toHaveProperty('output.Successful.length', 1);
  });

  it('allows the granted actions on the granted keys, and no others', async () => {
    await s3('putObject', 'mine/a', { Body: 'kept' });
    expect(await s3('putObject', 'theirs/a', { Body: 'refused' })).toMatchObject(DENIED);
    expect(await s3('deleteObject', 'mine/a')).toMatchObject(DENIED);
    expect(await s3('getObject', 'mine/a')).toHaveProperty('output.Body', 'kept');
  });

  it('keeps a denied call from happening, and names the missing grant once', async () => {
    expect(await send(cloud.outputs.other)).toMatchObject(DENIED);
    await send(cloud.outputs.other);
    expect(await cloud.depth(cloud.outputs.other)).toMatchObject({ visible: 0 });
    expect(cloud.warnings.filter((warning) => warning.startsWith('worker may not call sqs:SendMessage'))).toHaveLength(
      1,
    );
  });

  it('gets 403 for a missing key when it may not list the bucket', async () => {
    expect(await s3('getObject', 'mine/absent')).toMatchObject(DENIED);
    expect(cloud.warnings.at(-1)).toMatch(/s3:ListBucket .*, so a missing key gives 403/);
  });
});

it('refuses to start a trigger whose function may not read its queue', async () => {
  const assembly = synthesize((stack) => {
    const eventSourceArn = new Queue(stack, 'Ungranted').queueArn;
    new EventSourceMapping(stack, 'Trigger', { target: worker(stack).lambda, eventSourceArn });
  });
  await expect(start(assembly)).rejects.toThrow('the role of worker needs sqs:ReceiveMessage');
});

it("warns that it cannot read one of AWS's managed policies", async () => {
  const assembly = synthesize((stack) => {
    worker(stack).lambda.role.addManagedPolicy(ManagedPolicy.fromAwsManagedPolicyName('AmazonS3ReadOnlyAccess'));
  });
  const { warnings } = await startForTest(assembly);
  expect(warnings).toEqual([expect.stringMatching(/does not understand the managed policy .*AmazonS3ReadOnlyAccess/)]);
});

describe('a policy', () => {
  const allow = (fields) => ({ Effect: 'Allow', Action: 's3:GetObject', Resource: '*', ...fields });
  const deny = (fields) => allow({ Effect: 'Deny', ...fields });
  function decide(statements, resource = 'bucket/a.csv') {
    const unknown = [];
    const policy = compilePolicy(statements, (form) => unknown.push(form));
    return { allowed: policy({ action: 's3:GetObject', resource, context: { 's3:prefix': 'in/a' } }), unknown };
  }

  it.each([
    ['no statement', [], false],
    ['an action with a wildcard, in any case', [allow({ Action: ['sqs:*', 'S3:get*'] })], true],
    ['a wildcard for one character', [allow({ Resource: 'bucket/?.csv' })], true],
    ['a dot that is no wildcard', [allow({ Resource: 'bucket/...sv' })], false],
    ['a resource in another case', [allow({ Resource: 'bucket/A.csv' })], false],
    ['a denial beside a grant', [allow(), deny({ Resource: 'bucket/*' })], false],
    ['NotAction', [allow({ Action: undefined, NotAction: 's3:Put*' })], true],
    ['NotResource', [allow({ Resource: undefined, NotResource: 'bucket/*' })], false],
    ['a condition that holds', [allow({ Condition: { StringLike: { 's3:prefix': 'in/*' } } })], true],
    ['a condition that fails', [allow({ Condition: { StringNotLike: { 's3:prefix': 'in/*' } } })], false],
    ['a condition on an absent key', [allow({ Condition: { StringEquals: { 's3:delimiter': '/' } } })], false],
    ['IfExists on an absent key', [allow({ Condition: { StringEqualsIfExists: { 's3:delimiter': '/' } } })], true],
  ])('decides on %s', (_form, statements, allowed) => {
    expect(decide(statements)).toEqual({ allowed, unknown: [] });
  });

  it('takes an escaped wildcard for the character itself', () => {
    const statements = [allow({ Resource: 'bucket/${*}${?}${$}/*' })];
    expect(decide(statements, 'bucket/*?$/a.csv')).toEqual({ allowed: true, unknown: [] });
    expect(decide(statements, 'bucket/ab$/a.csv').allowed).toBe(false);
  });

  it.each([
    ['the policy variable ${aws:username}', [allow({ Resource: 'bucket/${aws:username}' })]],
    ['the condition key aws:SourceVpc', [allow(), deny({ Condition: { StringNotEquals: { 'aws:SourceVpc': 'v' } } })]],
  ])("reports %s, and decides in the caller's favour", (form, statements) => {
    expect(decide(statements)).toEqual({ allowed: true, unknown: [form] });
  });
});
