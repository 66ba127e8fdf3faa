import { SendMessageBatchCommand } from '@aws-sdk/client-sqs';
import pMap from 'p-map';
import { sourceFile } from '../../../functions/engine/parcels/source-file.ts';
import { s3Objects } from '../../../shared/services/s3.ts';
import { s3, sqs } from './clients.ts';
import { reader, rowsOf } from './retail-rules.ts';

const ROWS_PER_MESSAGE = Number(process.env.ROWS_PER_MESSAGE);
const BATCH = { entries: 10, bytes: 2 ** 20 };
const SENDS_AT_ONCE = 8;

/** Streams each uploaded file, and sends its rows on in full batches, several at a time. */
export async function handler({ Records }) {
  for (const { s3: upload } of Records.flatMap(({ body }) => JSON.parse(body).Records ?? [])) {
    const { key, size, eTag } = upload.object;
    const file = sourceFile(s3Objects(s3), { bucket: upload.bucket.name, key, bytes: size, eTag });
    await pMap(batchesOf(file, await reader.survey(file)), send, { concurrency: SENDS_AT_ONCE });
  }
}

async function* batchesOf(file, layout) {
  const { given, conventions } = layout;
  let batch = [];
  let bytes = 0;
  for await (const rows of rowsOf(file, layout, ROWS_PER_MESSAGE)) {
    const body = JSON.stringify({ file: file.name, layout: { given, conventions, shape: {} }, rows });
    const size = Buffer.byteLength(body);
    if (batch.length === BATCH.entries || bytes + size > BATCH.bytes) {
      yield batch;
      [batch, bytes] = [[], 0];
    }
    batch.push(body);
    bytes += size;
  }
  if (batch.length > 0) yield batch;
}

async function send(bodies) {
  const Entries = bodies.map((MessageBody, index) => ({ Id: String(index), MessageBody }));
  const { Failed = [] } = await sqs.send(new SendMessageBatchCommand({ QueueUrl: process.env.QUEUE_URL, Entries }));
  if (Failed.length > 0) throw new Error(`SQS refused a message: ${Failed[0].Code}`);
}
