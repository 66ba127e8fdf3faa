import type { Readable } from 'node:stream';
import type { SourceFile } from '../../formats/reading.ts';
import type { ObjectName } from '../../graph/description.ts';
import type { BlobRef } from '../../records/blob-ref.ts';
import type { BlobContent } from '../step.ts';

/** What built-in steps need of AWS. It is passed in, so that a definition loads no SDK. */
export interface StepServices {
  openBlob(blob: BlobRef): Readable;
  storeBlob(content: BlobContent, contentType: string | undefined): Promise<BlobRef>;
  findFile(name: ObjectName): Promise<SourceFile>;
  /** Stands for where files are found. A function has one for life, and each test in memory has its own. */
  store: object;
  /** The name of the table, or the URL of the queue, that the stack has given this stage. */
  address: string | undefined;
}
