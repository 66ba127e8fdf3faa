import { randomUUID } from 'node:crypto';
import { PutObjectCommand, type S3Client } from '@aws-sdk/client-s3';
import type { Child, Stored } from './commit.ts';
import type { Cargo, Parcel, Source, Span } from './parcel.ts';
import { readRange } from './read-range.ts';

/** Up to this size, keeping a blob in its ledger item costs less than an S3 request. */
const LARGEST_IN_LEDGER = 2000;

/** As base64 and with its label, this much cargo stays within the 64 KB that SQS bills as one request. */
export const LARGEST_INLINE = 45_000;

/** Holds what is too large for a message or a ledger item. */
export class WorkBucket {
  readonly #s3: S3Client;
  readonly #bucket: string;

  constructor(s3: S3Client, bucket: string) {
    this.#s3 = s3;
    this.#bucket = bucket;
  }

  /** Each attempt has a key of its own, so one that loses the commit overwrites nothing. */
  async keep(runId: string, blob: Buffer): Promise<Stored['blob']> {
    if (blob.length <= LARGEST_IN_LEDGER) return blob;
    return { key: (await this.put(`${runId}/${randomUUID()}`, blob)).key };
  }

  async put(key: string, bytes: Uint8Array): Promise<Source> {
    const { ETag } = await this.#s3.send(new PutObjectCommand({ Bucket: this.#bucket, Key: key, Body: bytes }));
    return { bucket: this.#bucket, key, bytes: bytes.length, eTag: ETag };
  }

  async read(blob: Stored['blob'], span: Span): Promise<Buffer> {
    return 'key' in blob ? readRange(this.#s3, { Bucket: this.#bucket, Key: blob.key }, span) : blob.subarray(...span);
  }

  async unload(cargo: Cargo | undefined): Promise<Buffer> {
    if (cargo === undefined) return Buffer.alloc(0);
    return 'inline' in cargo ? Buffer.from(cargo.inline, 'base64') : this.read(cargo, cargo.span);
  }
}

/** The parcels that a commit opens. Whoever still has the blob's bytes can send small cargo along. */
export function childrenOf({ run, address }: Pick<Parcel, 'run' | 'address'>, stored: Stored, bytes?: Buffer) {
  function cargoAt(span: Span): Cargo {
    const blob = bytes && span[1] - span[0] <= LARGEST_INLINE ? bytes : stored.blob;
    return 'key' in blob ? { key: blob.key, span } : { inline: blob.toString('base64', ...span) };
  }

  return stored.commit.children.map(({ span, delaySeconds, ...label }: Child, index) => {
    const path = [...address.path, index];
    const parcel: Parcel = { ...label, run, address: { ...address, path }, cargo: span && cargoAt(span), round: 0 };
    return { parcel, delaySeconds };
  });
}
