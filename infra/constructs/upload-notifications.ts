import { PolicyStatement, ServicePrincipal } from 'aws-cdk-lib/aws-iam';
import type { CfnBucket, IBucket } from 'aws-cdk-lib/aws-s3';
import { SqsDestination } from 'aws-cdk-lib/aws-s3-notifications';
import type { Queue } from 'aws-cdk-lib/aws-sqs';
import { Stack } from 'aws-cdk-lib/core';
import type { Storage } from './storage.ts';

export interface UploadRoute {
  prefix: string;
  queue: Queue;
}

/** Sends each prefix's uploads to its queue. */
export function notifyOfUploads({ inputBucket, ownsInput }: Storage, routes: UploadRoute[]): void {
  if (ownsInput) return notifyNatively(inputBucket, routes);

  // Only CDK's custom resource can add to the notifications of a bucket that the template does not define.
  for (const { prefix, queue } of routes) {
    const filters = prefix === '' ? [] : [{ prefix: encodeAsInEvents(prefix) }];
    inputBucket.addObjectCreatedNotification(new SqsDestination(queue), ...filters);
  }
}

function notifyNatively(bucket: IBucket, routes: UploadRoute[]): void {
  const resource = bucket.node.defaultChild as CfnBucket;
  resource.notificationConfiguration = { queueConfigurations: routes.map(queueConfiguration) };

  for (const { queue } of routes) {
    // S3 tests the queue while it creates the bucket, so the policy comes first and cannot name the bucket.
    const { policyDependable } = queue.addToResourcePolicy(
      new PolicyStatement({
        principals: [new ServicePrincipal('s3.amazonaws.com')],
        actions: ['sqs:SendMessage'],
        resources: [queue.queueArn],
        conditions: { StringEquals: { 'aws:SourceAccount': Stack.of(bucket).account } },
      }),
    );
    if (policyDependable) resource.node.addDependency(policyDependable);
  }
}

function queueConfiguration({ prefix, queue }: UploadRoute): CfnBucket.QueueConfigurationProperty {
  return {
    event: 's3:ObjectCreated:*',
    queue: queue.queueArn,
    filter: prefix === '' ? undefined : { s3Key: { rules: [{ name: 'prefix', value: encodeAsInEvents(prefix) }] } },
  };
}

/** S3 compares a filter with the key as an event spells it: form-encoded, apart from the slashes. */
function encodeAsInEvents(prefix: string): string {
  return encodeURIComponent(prefix).replaceAll('%2F', '/').replaceAll('%20', '+');
}
