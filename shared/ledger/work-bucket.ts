import { randomUUID } from 'node:crypto';
import type { ObjectStore, Span } from '../services/objects.ts';
import type { Child, Stored } from './commit.ts';
import type { Parcel, Payload, Source } from './parcel.ts';

/** Up to this size, keeping a body in its ledger item costs less than an S3 request. */
export const LARGEST_IN_LEDGER = 2000;

/** As base64 and with its label, this much payload stays within the 64 KB that SQS bills as one request. */
export const LARGEST_INLINE = 45_000;

/** Holds what is too large for a message or a ledger item. */
export class WorkBucket {
  readonly #objects: ObjectStore;
  readonly name: string;

  constructor(objects: ObjectStore, name: string) {
    this.#objects = objects;
    this.name = name;
  }

  /** Each attempt has a key of its own, so one that loses the commit overwrites nothing. */
  async keep(runId: string, body: Buffer): Promise<Stored['body']> {
    if (body.length <= LARGEST_IN_LEDGER) return body;
    return { key: (await this.put(`${runId}/${randomUUID()}`, body)).key };
  }

  async put(key: string, bytes: Uint8Array): Promise<Source> {
    const place = { bucket: this.name, key };
    return { ...place, bytes: bytes.length, eTag: await this.#objects.put(place, bytes) };
  }

  async read(body: Stored['body'], span: Span): Promise<Buffer> {
    return 'key' in body ? this.#objects.read({ bucket: this.name, key: body.key }, span) : body.subarray(...span);
  }

  async payloadOf(payload: Payload | undefined): Promise<Buffer> {
    if (payload === undefined) return Buffer.alloc(0);
    return 'inline' in payload ? Buffer.from(payload.inline, 'base64') : this.read(payload, payload.span);
  }
}

/** The parcels that a commit opens. Whoever still has the body's bytes can send small payload along. */
export function childrenOf({ run, address }: Pick<Parcel, 'run' | 'address'>, stored: Stored, bytes?: Buffer) {
  function payloadAt(span: Span): Payload {
    const body = bytes && span[1] - span[0] <= LARGEST_INLINE ? bytes : stored.body;
    return 'key' in body ? { key: body.key, span } : { inline: body.toString('base64', ...span) };
  }

  return stored.commit.children.map(({ span, delaySeconds, ...label }: Child, index) => {
    const path = [...address.path, index];
    const parcel: Parcel = { ...label, run, address: { ...address, path }, payload: span && payloadAt(span), round: 0 };
    return { parcel, delaySeconds };
  });
}
