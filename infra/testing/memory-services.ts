import { posix } from 'node:path';
import { Readable } from 'node:stream';
import { buffer } from 'node:stream/consumers';
import { BlobRef } from '../../shared/steps/blob-ref.ts';
import type { StepServices } from '../../shared/steps/step-services.ts';

const contents = new Map<string, Buffer>();

/** A blob for the records of a test. It stays in memory for as long as the process does. */
export function blobOf(content: string | Uint8Array, contentType?: string): BlobRef {
  const key = String(contents.size);
  const bytes = Buffer.from(content);
  contents.set(key, bytes);
  return new BlobRef({ bucket: 'memory', key }, bytes.length, contentType);
}

/** The bytes of a blob that `blobOf()` made, or that a step stored in a test. */
export function contentOf(blob: BlobRef): Buffer {
  const { place } = blob;
  const bytes = place.bucket === 'memory' && contents.get(place.key);
  if (!bytes) throw new Error('This blob is not in memory.');
  return bytes;
}

export function memoryServices(files: Record<string, string | Uint8Array>): StepServices {
  return {
    openBlob: (blob) => Readable.from([contentOf(blob)], { objectMode: false }),
    storeBlob: async (content, type) =>
      blobOf(typeof content === 'string' || content instanceof Uint8Array ? content : await buffer(content), type),
    async findFile({ key }) {
      if (!Object.hasOwn(files, key)) throw new Error('The test has not given it under files.');
      const bytes = Buffer.from(files[key]!);
      return {
        name: posix.basename(key),
        size: bytes.length,
        open: (from, to) => Readable.from([bytes.subarray(from, to)]),
      };
    },
    deliver: async () => [],
  };
}
