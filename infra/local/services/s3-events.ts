import { unescape } from 'node:querystring';
import { ACCOUNT } from '../template/assembly.ts';
import type { Resource, Warn } from '../template/stack.ts';
import type { Fauxqs } from './fauxqs.ts';

interface QueueConfiguration {
  Event: string;
  Queue: string;
  Filter?: { S3Key: { Rules: { Name: string; Value: string }[] } };
}

export interface BucketProperties {
  VersioningConfiguration?: { Status: string };
  NotificationConfiguration?: { QueueConfigurations?: QueueConfiguration[] };
}

export interface CreatedObject {
  /** `Put`, `Copy` or `CompleteMultipartUpload`. */
  how: string;
  key: string;
  size: number;
  eTag: string;
  versionId: string | undefined;
}

/** Gives the function that tells a bucket's queues of a new object. The events of fauxqs carry no version. */
export function announcer(bucket: Resource<BucketProperties>, region: string, fauxqs: Fauxqs, warn: Warn) {
  const { QueueConfigurations: targets = [], ...others } = bucket.properties.NotificationConfiguration ?? {};
  const otherEvents = targets.map(({ Event }) => Event).filter((event) => !event.startsWith('s3:ObjectCreated:'));
  for (const ignored of [...Object.keys(others), ...otherEvents]) {
    warn(`${bucket.logicalId}: ${ignored} has no effect. The local cloud sends only ObjectCreated events, to queues.`);
  }

  let sequence = 0;
  return ({ how, key, ...object }: CreatedObject): void => {
    const sequencer = (++sequence).toString(16).toUpperCase().padStart(18, '0');
    for (const target of targets.filter((candidate) => wants(candidate, how, key))) {
      const record = {
        eventVersion: '2.1',
        eventSource: 'aws:s3',
        awsRegion: region,
        eventTime: new Date().toISOString(),
        eventName: `ObjectCreated:${how}`,
        userIdentity: { principalId: ACCOUNT },
        requestParameters: { sourceIPAddress: '127.0.0.1' },
        responseElements: { 'x-amz-request-id': sequencer, 'x-amz-id-2': sequencer },
        s3: {
          s3SchemaVersion: '1.0',
          configurationId: bucket.logicalId,
          bucket: { name: bucket.ref, ownerIdentity: { principalId: ACCOUNT }, arn: bucket.arn },
          object: { key: formEncode(key), ...object, sequencer },
        },
      };
      fauxqs.enqueue(target.Queue, JSON.stringify({ Records: [record] }));
    }
  };
}

function wants({ Event, Filter }: QueueConfiguration, how: string, key: string): boolean {
  if (Event !== 's3:ObjectCreated:*' && Event !== `s3:ObjectCreated:${how}`) return false;
  const rules = Filter?.S3Key.Rules ?? [];
  return rules.every(({ Name, Value }) => {
    const part = formDecode(Value);
    return /prefix/i.test(Name) ? key.startsWith(part) : key.endsWith(part);
  });
}

/** A filter spells a key as an event does. */
function formDecode(part: string): string {
  return unescape(part.replaceAll('+', ' '));
}

function formEncode(key: string): string {
  return new URLSearchParams({ key }).toString().slice('key='.length).replaceAll('%2F', '/');
}
