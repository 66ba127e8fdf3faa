import { isObject, text, type Call } from '../gateway/call.ts';
import { copySource, S3_OPERATIONS } from '../gateway/s3-request.ts';
import { issuerOf } from '../states/task-tokens.ts';
import { regionalArn } from '../template/identity.ts';
import type { Access } from './policy.ts';

/** The S3 operations whose action has another name. */
const S3_ACTIONS: Record<string, string> = {
  HeadObject: 'GetObject',
  GetObjectAttributes: 'GetObject',
  CopyObject: 'PutObject',
  CreateMultipartUpload: 'PutObject',
  UploadPart: 'PutObject',
  UploadPartCopy: 'PutObject',
  CompleteMultipartUpload: 'PutObject',
  HeadBucket: 'ListBucket',
  ListObjects: 'ListBucket',
  ListObjectsV2: 'ListBucket',
  ListBuckets: 'ListAllMyBuckets',
};

const XML_ENTITIES: Record<string, string> = { amp: '&', lt: '<', gt: '>', quot: '"', apos: "'" };

export const s3Arn = (bucket = '*', key?: string): string => `arn:aws:s3:::${bucket}${key ? `/${key}` : ''}`;

/** Everything that a role must be allowed, for the call to go through. */
export function requiredAccess(call: Call, region: string): Access[] {
  const { service, operation, input } = call;
  const on = (resource: string, name = operation) => ({ action: `${service}:${name}`, resource });
  // In SQS and SNS, a batch needs the action of its entries.
  const single = operation.replace(/Batch$/, '');

  switch (service) {
    case 's3':
      return S3_OPERATIONS.has(operation) ? s3Access(call) : [];
    case 'sqs': {
      const queue = text(input.QueueUrl).split('/').at(-1) || text(input.QueueName) || '*';
      return [on(text(input.SourceArn) || regionalArn(service, region, queue), single)];
    }
    case 'sns':
      return [on(text(input.TopicArn ?? input.TargetArn) || '*', single)];
    case 'dynamodb': {
      const tables = isObject(input.RequestItems) ? Object.keys(input.RequestItems) : [text(input.TableName) || '*'];
      const index = input.IndexName ? `/index/${text(input.IndexName)}` : '';
      return tables.map((table) => on(regionalArn(service, region, `table/${table}${index}`)));
    }
    case 'states': {
      const resource = text(input.stateMachineArn ?? input.executionArn) || issuerOf(text(input.taskToken));
      // A token that no state machine issued is refused as invalid, whatever the role.
      return resource ? [on(resource)] : [];
    }
    case 'lambda':
      return [on(input.UUID ? regionalArn(service, region, `event-source-mapping:${text(input.UUID)}`) : '*')];
    case 'cloudformation':
      return [on(input.StackName ? regionalArn(service, region, `stack/${text(input.StackName)}/*`) : '*')];
    default:
      return [];
  }
}

function s3Access({ operation, bucket, key, input, http }: Call): Access[] {
  if (operation === 'DeleteObjects') {
    const keys = [...(http?.body.toString() ?? '').matchAll(/<Key>([^<]*)<\/Key>/g)].map(([, escaped = '']) =>
      escaped.replace(/&(\w+);/g, (whole, name: string) => XML_ENTITIES[name] ?? whole),
    );
    return keys.map((deleted) => ({ action: 's3:DeleteObject', resource: s3Arn(bucket, deleted) }));
  }

  const action = (name: string, versionId: unknown) => `s3:${name}${versionId ? 'Version' : ''}`;
  const listing = ['prefix', 'delimiter', 'max-keys'].filter((name) => name in input);
  const context = Object.fromEntries(listing.map((name) => [`s3:${name}`, text(input[name])]));
  const target = { action: action(S3_ACTIONS[operation] ?? operation, input.versionId), resource: s3Arn(bucket, key) };
  const source = copySource(http?.headers);
  if (!source) return [{ ...target, context }];
  return [target, { action: action('GetObject', source.versionId), resource: s3Arn(source.bucket, source.key) }];
}
