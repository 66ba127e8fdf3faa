import { posix } from 'node:path';
import { S3ServiceException, type S3Client } from '@aws-sdk/client-s3';
import { UnreadableFile, type SourceFile } from '../../shared/formats/reading.ts';
import type { Source, Span } from '../../shared/runs/parcel.ts';
import { readRange } from '../../shared/runs/read-range.ts';
import type { Produce } from '../runtime/deliver.ts';

/** A reader may stop at any point, so windows start small. */
const WINDOW = { first: 2 ** 20, largest: 4 * 2 ** 20 };

/** Names the very version that began the run. */
export function pinned({ bucket, key, versionId, eTag }: Source) {
  const version = versionId ? { VersionId: versionId } : { IfMatch: eTag && `"${eTag.replaceAll('"', '')}"` };
  return { Bucket: bucket, Key: key, ...version };
}

export function isGone(error: unknown): boolean {
  return error instanceof S3ServiceException && [404, 412].includes(error.$metadata.httpStatusCode ?? 0);
}

export async function readSource(s3: S3Client, source: Source, span: Span): Promise<Buffer> {
  try {
    return await readRange(s3, pinned(source), span);
  } catch (error) {
    if (isGone(error)) throw new UnreadableFile(`${source.key} was deleted or replaced before it was read.`);
    throw error;
  }
}

/** Reads in whole windows, so that no connection sits idle behind a slow consumer. */
export function sourceFile(s3: S3Client, source: Source): SourceFile {
  return {
    name: posix.basename(source.key),
    size: source.bytes,
    async *open(start = 0, end = source.bytes) {
      const last = Math.min(end, source.bytes);
      for (let at = start, size = WINDOW.first; at < last; at += size, size = Math.min(2 * size, WINDOW.largest)) {
        yield await readSource(s3, source, [at, Math.min(at + size, last)]);
      }
    },
  };
}

/** No retry can help a file that cannot be read, so it fails its run once. */
export function unlessUnreadable(produce: Produce): Produce {
  return (...job) =>
    produce(...job).catch((error: unknown) => {
      if (error instanceof UnreadableFile) return { failRun: error.message };
      throw error;
    });
}
