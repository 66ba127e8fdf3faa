import type { BlobPlace } from '../records/blob-ref.ts';

export type Span = [start: number, end: number];

export interface ObjectHead {
  bytes: number;
  contentType?: string | undefined;
  versionId?: string | undefined;
  eTag?: string | undefined;
  metadata?: Record<string, string> | undefined;
}

/** The object has been deleted, or is no longer the version that was asked for. */
export class ObjectGone extends Error {
  override readonly name = 'ObjectGone';
}

/** What the engine needs of S3. A place with a version or an ETag names those very bytes. */
export interface ObjectStore {
  /** Gives undefined for an object that is gone. */
  head(place: BlobPlace): Promise<ObjectHead | undefined>;
  /** @throws ObjectGone */
  read(place: BlobPlace, span: Span): Promise<Buffer>;
  /** Gives the ETag. */
  put(place: BlobPlace, body: Uint8Array | string, contentType?: string): Promise<string | undefined>;
  /** Streams, in bounded memory. `bytes` is about how many there will be, where that is known. */
  upload(
    place: BlobPlace,
    content: AsyncIterable<Uint8Array | string>,
    contentType?: string,
    bytes?: number,
  ): Promise<void>;
  copy(from: BlobPlace, to: BlobPlace): Promise<void>;
}
