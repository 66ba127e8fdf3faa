import type { S3Event } from 'aws-lambda';
import type { Source } from '../../shared/runs/parcel.ts';
import { runIdOf } from '../../shared/runs/run-id.ts';
import { ForeignMessage } from './message-handler.ts';

export interface Upload extends Source {
  sequencer: string | undefined;
}

/** The files that an S3 event announces. The test event that S3 sends on set-up has none, and neither has a folder. */
export function uploadsIn(event: unknown): Upload[] {
  const { Event, Records } = Object(event) as Partial<S3Event> & { Event?: string };
  if (Event === 's3:TestEvent') return [];
  if (!Array.isArray(Records) || !Records.every((record) => typeof record?.s3?.object?.key === 'string')) {
    throw new ForeignMessage('The message is not an S3 event.');
  }

  return Records.filter(({ eventName }) => eventName.includes('ObjectCreated:'))
    .map(({ s3: { bucket, object } }) => ({
      bucket: bucket.name,
      key: formDecode(object.key),
      bytes: object.size ?? 0,
      // S3 says "null" for the objects of a bucket whose versioning is suspended.
      versionId: object.versionId && object.versionId !== 'null' ? object.versionId : undefined,
      eTag: object.eTag,
      sequencer: object.sequencer,
    }))
    .filter(({ key, bytes }) => !(key.endsWith('/') && bytes === 0));
}

function formDecode(key: string): string {
  return new URLSearchParams(`key=${key.replaceAll('&', '%26')}`).get('key')!;
}

export function identify({ sequencer, ...source }: Upload): { id: string; source: Source } {
  return { id: runIdOf(source.bucket, source.key, source.versionId ?? `${sequencer} ${source.eTag}`), source };
}
