import type { Readable } from 'node:stream';
import type { SourceFile } from '../../formats/reading.ts';
import type { ObjectName } from '../../graph/description.ts';
import type { BlobRef } from '../../records/blob-ref.ts';
import type { BlobContent } from '../step.ts';

export interface FoundFile extends SourceFile {
  /** Its version ID, or its ETag in a bucket without versions. */
  version: string;
}

/** What built-in steps need of AWS. It is passed in, so that a definition loads no SDK. */
export interface StepServices {
  openBlob(blob: BlobRef): Readable;
  storeBlob(content: BlobContent, contentType: string | undefined): Promise<BlobRef>;
  findFile(name: ObjectName): Promise<FoundFile>;
  /** Stands for the place where `findFile` looks. Each test in memory has its own, and none takes another's files. */
  store: object;
  /** The name of the table, or the URL of the queue, that the stack has given this stage. */
  address: string | undefined;
}
