import { createHash } from 'node:crypto';
import { buffer } from 'node:stream/consumers';
import { BlobRef, type BlobPlace } from '../../../shared/records/blob-ref.ts';
import type { ObjectStore } from '../../../shared/services/objects.ts';

/** Records can carry a blob from one test to the next, so these stay for as long as the process does. */
const blobs = new Map<string, Buffer>();

/** A blob for the records of a test. It stays in memory for as long as the process does. */
export function blobOf(content: string | Uint8Array, contentType?: string): BlobRef {
  const [key, bytes] = [`test/blobs/${blobs.size}`, Buffer.from(content)];
  blobs.set(key, bytes);
  return new BlobRef({ bucket: 'memory', key }, bytes.length, contentType);
}

/** The bytes of a blob that `blobOf()` made, or that a step stored in a test. */
export function contentOf(blob: BlobRef): Buffer {
  const bytes = blobs.get(blob.place.key);
  if (!bytes) throw new Error('This blob is not in memory.');
  return bytes;
}

/** One run's objects, beginning with these. A key means the same in every bucket. */
export function memoryObjects(given: Record<string, string | Uint8Array>): ObjectStore {
  const own = new Map(Object.entries(given).map(([key, content]) => [key, Buffer.from(content)]));
  const holderOf = (key: string) => (key.startsWith('test/blobs/') ? blobs : own);
  const put = async ({ key }: BlobPlace, body: Uint8Array | string) => void holderOf(key).set(key, Buffer.from(body));

  function contentAt({ key }: BlobPlace): Buffer {
    const bytes = holderOf(key).get(key);
    if (!bytes) throw new Error('The test has not given it under files.');
    return bytes;
  }

  const headOf = (bytes: Buffer) => ({ bytes: bytes.length, eTag: createHash('md5').update(bytes).digest('hex') });

  return {
    head: async (place) => headOf(contentAt(place)),
    read: async (place, span) => contentAt(place).subarray(...span),
    put,
    upload: async (place, content) => put(place, await buffer(content)),
    copy: (from, to) => put(to, contentAt(from)),
  };
}
