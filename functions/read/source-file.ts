import { posix } from 'node:path';
import { S3ServiceException, type S3Client } from '@aws-sdk/client-s3';
import { pMapIterable } from 'p-map';
import { UnreadableFile, type SourceFile } from '../../shared/formats/reading.ts';
import type { Source, Span } from '../../shared/runs/parcel.ts';
import { readRange } from '../../shared/runs/read-range.ts';
import type { Produce } from '../runtime/deliver.ts';

/** A reader may stop at any point, so windows start small. */
const WINDOW = { first: 2 ** 20, largest: 4 * 2 ** 20 };
const WINDOWS_AT_ONCE = 4;

/** Names the very version that began the run. */
export function pinned({ bucket, key, versionId, eTag }: Source) {
  const version = versionId ? { VersionId: versionId } : { IfMatch: eTag && `"${eTag.replaceAll('"', '')}"` };
  return { Bucket: bucket, Key: key, ...version };
}

export function isGone(error: unknown): boolean {
  return error instanceof S3ServiceException && [404, 412].includes(error.$metadata.httpStatusCode ?? 0);
}

export function goneReason({ key }: Source): string {
  return `${key} was deleted or replaced before it was read.`;
}

export async function readSource(s3: S3Client, source: Source, span: Span): Promise<Buffer> {
  try {
    return await readRange(s3, pinned(source), span);
  } catch (error) {
    if (isGone(error)) throw new UnreadableFile(goneReason(source));
    throw error;
  }
}

function* windowsOver([start, end]: Span, firstSize: number): Generator<Span> {
  for (let at = start, size = firstSize; at < end; at += size, size = Math.min(2 * size, WINDOW.largest)) {
    yield [at, Math.min(at + size, end)];
  }
}

/**
 * Reads in whole windows, so that no connection sits idle behind a slow consumer.
 *
 * @param expectedBytes how much the consumer is likely to want. That much is fetched in parallel ranges.
 */
export function sourceFile(s3: S3Client, source: Source, expectedBytes = 0): SourceFile {
  const read = (span: Span) => readSource(s3, source, span);
  return {
    name: posix.basename(source.key),
    size: source.bytes,
    async *open(start = 0, end = source.bytes) {
      const last = Math.min(end, source.bytes);
      const expected = Math.min(start + expectedBytes, last);
      yield* pMapIterable(windowsOver([start, expected], WINDOW.largest), read, { concurrency: WINDOWS_AT_ONCE });
      for (const span of windowsOver([expected, last], WINDOW.first)) yield await read(span);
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
