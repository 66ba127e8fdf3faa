import { Readable } from 'node:stream';
import {
  CopyObjectCommand,
  GetObjectCommand,
  HeadObjectCommand,
  PutObjectCommand,
  S3Client,
  S3ServiceException,
  type GetObjectCommandInput,
} from '@aws-sdk/client-s3';
import { Upload } from '@aws-sdk/lib-storage';
import type { BlobPlace } from '../records/blob-ref.ts';
import { clientConfig, type AwsConfig } from './config.ts';
import { ObjectGone, type ObjectStore, type Span } from './objects.ts';

const ATTEMPTS = 6;
const PARTS = { most: 9000, leastBytes: 5 * 2 ** 20, atOnce: 2 };

export function s3Client(aws: AwsConfig): S3Client {
  // The SDK computes its default checksum in JavaScript. The request's signature already covers the body.
  const checksums = {
    requestChecksumCalculation: 'WHEN_REQUIRED',
    responseChecksumValidation: 'WHEN_REQUIRED',
  } as const;
  return new S3Client({ ...clientConfig(aws), ...checksums });
}

export function s3Objects(s3: S3Client): ObjectStore {
  return {
    async head(place) {
      const head = await s3.send(new HeadObjectCommand(pinned(place))).catch((error: unknown) => {
        if (!isGone(error)) throw error;
      });
      if (!head) return undefined;
      const { ContentLength: bytes = 0, ContentType: contentType, VersionId, ETag: eTag, Metadata: metadata } = head;
      // S3 says "null" for the objects of a bucket whose versioning is suspended.
      return { bytes, contentType, eTag, metadata, versionId: VersionId === 'null' ? undefined : VersionId };
    },
    read: (place, span) =>
      readRange(s3, pinned(place), span).catch((cause: unknown) => {
        throw isGone(cause) ? new ObjectGone(`${place.key} is gone.`, { cause }) : cause;
      }),
    put: async ({ bucket, key }, Body, ContentType) =>
      (await s3.send(new PutObjectCommand({ Bucket: bucket, Key: key, Body, ContentType }))).ETag,
    async upload({ bucket, key }, content, ContentType, bytes = 0) {
      const params = { Bucket: bucket, Key: key, ContentType, Body: Readable.from(content, { objectMode: false }) };
      const partSize = Math.max(PARTS.leastBytes, Math.ceil(bytes / PARTS.most));
      await new Upload({ client: s3, params, partSize, queueSize: PARTS.atOnce }).done();
    },
    async copy({ bucket, key, versionId }, to) {
      const version = versionId ? `?versionId=${encodeURIComponent(versionId)}` : '';
      const CopySource = `${bucket}/${key.split('/').map(encodeURIComponent).join('/')}${version}`;
      // Copying an upload's tags would take two more grants.
      await s3.send(new CopyObjectCommand({ Bucket: to.bucket, Key: to.key, CopySource, TaggingDirective: 'REPLACE' }));
    },
  };
}

function pinned({ bucket, key, versionId, eTag }: BlobPlace) {
  const version = versionId ? { VersionId: versionId } : { IfMatch: eTag && `"${eTag.replaceAll('"', '')}"` };
  return { Bucket: bucket, Key: key, ...version };
}

function isGone(error: unknown): boolean {
  return error instanceof S3ServiceException && [404, 412].includes(error.$metadata.httpStatusCode ?? 0);
}

/** Gives exactly these bytes or throws. The SDK retries a request, but not a body that breaks off. */
export async function readRange(s3: S3Client, object: GetObjectCommandInput, [start, end]: Span): Promise<Buffer> {
  const bytes = Buffer.allocUnsafe(end - start);
  let filled = 0;
  let cause: unknown;

  for (let attempt = 0; attempt < ATTEMPTS && filled < bytes.length; attempt++) {
    const from = start + filled;
    const { Body, ContentRange } = await s3.send(
      new GetObjectCommand({ ...object, Range: `bytes=${from}-${end - 1}` }),
    );
    // A proxy or another store may ignore the range, and the file's start would then pass for its middle.
    if (from > 0 && !ContentRange?.startsWith(`bytes ${from}-`)) {
      if (Body instanceof Readable) Body.destroy();
      throw new Error(`S3 was asked for ${object.Key} from byte ${from}, and gave ${ContentRange ?? 'all of it'}.`);
    }
    try {
      if (Body instanceof Readable) for await (const chunk of Body) filled += (chunk as Buffer).copy(bytes, filled);
    } catch (error) {
      cause = error;
    }
  }
  if (filled < bytes.length) throw new Error(`S3 gave ${filled} of ${bytes.length} bytes of ${object.Key}.`, { cause });
  return bytes;
}
