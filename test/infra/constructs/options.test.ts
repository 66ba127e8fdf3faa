import { addPipeline, build, newStack, synthesized } from './built-stack.ts';
import { createRequire } from 'node:module';
import { Key } from 'aws-cdk-lib/aws-kms';
import { Bucket } from 'aws-cdk-lib/aws-s3';
import { App, Stack } from 'aws-cdk-lib/core';
import { describe, expect, it } from 'vitest';
import { ORDERS } from './topologies.ts';

const { AwsSolutionsChecks } = createRequire(import.meta.url)('cdk-nag');

const built = build(ORDERS, { inputBucket: 'partner-files', tracing: true });
const { millrace, all, text, propertiesOf } = built;

describe('an existing input bucket', () => {
  it("takes the place of our own, and keeps the bucket's other notifications", () => {
    expect(all('AWS::S3::Bucket')).toHaveLength(2);
    expect(all('Custom::S3BucketNotifications')).toMatchObject([
      {
        BucketName: 'partner-files',
        Managed: false,
        NotificationConfiguration: {
          QueueConfigurations: [
            {
              Events: ['s3:ObjectCreated:*'],
              QueueArn: text(millrace.queueOf('read').queueArn),
              Filter: { Key: { FilterRules: [{ Name: 'prefix', Value: 'inbox/' }] } },
            },
          ],
        },
      },
    ]);
    expect(JSON.stringify(all('AWS::IAM::Policy'))).toContain(':s3:::partner-files/inbox/*');
    expect(JSON.stringify(built.outputs)).toContain('\\"inputBucket\\":\\"partner-files\\"');
  });

  it('can belong to another stack of the app, and have a key of its own', () => {
    const stack = newStack();
    const other = new Stack(App.of(stack), 'Files');
    addPipeline(stack, ORDERS, { inputBucket: new Bucket(other, 'Files', { encryptionKey: new Key(other, 'Key') }) });

    const policies = synthesized(stack).all('AWS::IAM::Policy');
    expect(policies.filter((it) => JSON.stringify(it).includes('kms:Decrypt'))).toMatchObject([
      { PolicyName: expect.stringContaining('Stageread') },
    ]);
    expect(other.dependencies).toEqual([]);
  });
});

it('traces every function and state machine on request', () => {
  for (const lambda of millrace.functions.values())
    expect(propertiesOf(lambda).TracingConfig).toEqual({ Mode: 'Active' });
  expect(propertiesOf(millrace.stateMachineOf('review')).TracingConfiguration).toEqual({ Enabled: true });
});

it('passes cdk-nag with both options', () => {
  expect(new AwsSolutionsChecks().validateScope(millrace).violations).toEqual([]);
});
