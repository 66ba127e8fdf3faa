import { randomUUID } from 'node:crypto';
import { Readable } from 'node:stream';
import { HeadObjectCommand } from '@aws-sdk/client-s3';
import { Upload } from '@aws-sdk/lib-storage';
import { BlobRef } from '../../shared/steps/blob-ref.ts';
import type { BlobContent, ObjectName, StepServices } from '../../shared/steps/step-services.ts';
import { isGone, sourceFile } from '../read/source-file.ts';
import { variable, type Runtime } from '../runtime/runtime.ts';
import { queueSender } from './to-queue.ts';
import { tableWriter } from './to-table.ts';

/** Gives the services of the steps of each run. */
export function stepServices({ s3, queues }: Runtime): (runId: string) => StepServices {
  const toTable = tableWriter();
  const toQueue = queueSender(queues);

  async function store(key: string, content: BlobContent, contentType: string | undefined): Promise<BlobRef> {
    const bucket = variable('workBucket');
    let bytes = 0;
    async function* counted(): AsyncGenerator<Buffer> {
      for await (const part of typeof content === 'string' || content instanceof Uint8Array ? [content] : content) {
        const chunk = Buffer.from(part);
        bytes += chunk.length;
        yield chunk;
      }
    }
    const params = { Bucket: bucket, Key: key, ContentType: contentType, Body: Readable.from(counted()) };
    await new Upload({ client: s3, params, queueSize: 2 }).done();
    return new BlobRef({ bucket, key }, bytes, contentType);
  }

  async function findFile({ bucket = variable('inputBucket'), key }: ObjectName) {
    const head = await s3.send(new HeadObjectCommand({ Bucket: bucket, Key: key })).catch((error: unknown) => {
      throw isGone(error) ? new Error('There is no such object.') : error;
    });
    return sourceFile(s3, { bucket, key, bytes: head.ContentLength ?? 0, eTag: head.ETag });
  }

  return (runId) => ({
    openBlob: ({ place, bytes }) => Readable.from(sourceFile(s3, { ...place, bytes }).open(), { objectMode: false }),
    storeBlob: (content, contentType) => store(`${runId}/blobs/${randomUUID()}`, content, contentType),
    findFile,
    deliver: (outlet, records) => (outlet.kind === 'table' ? toTable(outlet, records) : toQueue(records)),
  });
}
