import { Readable } from 'node:stream';
import { GetObjectCommand, type GetObjectCommandInput, type S3Client } from '@aws-sdk/client-s3';
import type { Span } from './parcel.ts';

const ATTEMPTS = 6;

/** Gives exactly these bytes or throws. The SDK retries a request, but not a body that breaks off. */
export async function readRange(s3: S3Client, object: GetObjectCommandInput, [start, end]: Span): Promise<Buffer> {
  const bytes = Buffer.allocUnsafe(end - start);
  let filled = 0;
  let cause: unknown;

  for (let attempt = 0; attempt < ATTEMPTS && filled < bytes.length; attempt++) {
    const from = start + filled;
    const { Body, ContentRange } = await s3.send(
      new GetObjectCommand({ ...object, Range: `bytes=${from}-${end - 1}` }),
    );
    // A proxy or another store may ignore the range, and the file's start would then pass for its middle.
    if (from > 0 && !ContentRange?.startsWith(`bytes ${from}-`)) {
      if (Body instanceof Readable) Body.destroy();
      throw new Error(`S3 was asked for ${object.Key} from byte ${from}, and gave ${ContentRange ?? 'all of it'}.`);
    }
    try {
      if (Body instanceof Readable) for await (const chunk of Body) filled += (chunk as Buffer).copy(bytes, filled);
    } catch (error) {
      cause = error;
    }
  }
  if (filled < bytes.length) throw new Error(`S3 gave ${filled} of ${bytes.length} bytes of ${object.Key}.`, { cause });
  return bytes;
}
