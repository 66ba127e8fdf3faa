import type { Readable } from 'node:stream';
import type { SourceFile } from '../formats/reading.ts';
import type { BlobRef } from './blob-ref.ts';

export type BlobContent = string | Uint8Array | AsyncIterable<Uint8Array>;

/** An object in S3. Without a bucket it is in the pipeline's input bucket. */
export interface ObjectName {
  bucket?: string | undefined;
  key: string;
}

/** A table or a queue that a sink fills. The stack creates it, unless the construct is given one of that name. */
export type Outlet = { kind: 'queue' } | { kind: 'table'; partitionKey: TableKey; sortKey?: TableKey | undefined };

export interface TableKey {
  name: string;
  type: 'string' | 'number';
}

export interface Keyed {
  record: unknown;
  idempotencyKey: string;
}

/** The outlet will never take this record as it is. */
export class Unfit extends Error {
  override readonly name = 'Unfit';
}

/** What built-in steps need of AWS. It is passed in, so that a definition loads no SDK. */
export interface StepServices {
  openBlob(blob: BlobRef): Readable;
  storeBlob(content: BlobContent, contentType: string | undefined): Promise<BlobRef>;
  findFile(name: ObjectName): Promise<SourceFile>;
  /** Hands records to the stage's outlet. Gives, for each, the error that kept it out. */
  deliver(outlet: Outlet, records: Keyed[]): Promise<(Error | undefined)[]>;
}
