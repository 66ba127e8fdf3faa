import type { S3Event } from 'aws-lambda';
import { runIdOf, type Source } from '../../../shared/ledger/parcel.ts';
import { upstreamIn, type Runtime } from '../runtime.ts';
import { ForeignMessage } from '../take-message.ts';

export interface Upload extends Source {
  sequencer: string | undefined;
  /** The stage that is to read it, when its key does not say. */
  stage?: string;
}

/** The files that an S3 event announces. The test event that S3 sends on set-up has none, and neither has a folder. */
export function uploadsIn(event: unknown, runtime: Pick<Runtime, 'environment'>): Upload[] {
  const { Event, Records } = Object(event) as Partial<S3Event> & { Event?: string };
  if (Event === 's3:TestEvent') return [];
  if ('results' in Object(event)) return [upstreamOutput(event as Announcement, runtime)];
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

interface Announcement {
  results?: { bucket: string; prefix: string };
}

/** The output of another pipeline's run. The announcement does not give its size. */
function upstreamOutput({ results }: Announcement, runtime: Pick<Runtime, 'environment'>): Upload {
  const upstream = upstreamIn(results?.bucket, runtime);
  if (!upstream || !results) throw new ForeignMessage('No such pipeline feeds this one.');
  const { bucket, file, stage } = upstream;
  return { bucket, key: results.prefix + file, bytes: 0, sequencer: undefined, stage };
}

function formDecode(key: string): string {
  return new URLSearchParams(`key=${key.replaceAll('&', '%26')}`).get('key')!;
}

export function identify(upload: Upload): { id: string; source: Source } {
  const { sequencer, stage: _stage, ...source } = upload;
  return { id: runIdOf(source.bucket, source.key, source.versionId ?? `${sequencer} ${source.eTag}`), source };
}
