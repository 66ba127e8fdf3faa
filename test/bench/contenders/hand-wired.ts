import { buffer } from 'node:stream/consumers';
import { DynamoDBClient, paginateScan } from '@aws-sdk/client-dynamodb';
import { paginateListObjectsV2, S3 } from '@aws-sdk/client-s3';
import { Upload } from '@aws-sdk/lib-storage';
import pMap from 'p-map';
import { measure, onCloud } from '../on-cloud.ts';
import { totalsCsv } from '../programs/retail-rules.ts';
import { fingerprint } from '../results.ts';
import { synthesizeHandWired } from './hand-wired-stack.ts';

export const PER_RECORD = { worker: 'per-record-worker', rowsPerMessage: 1, messagesPerInvocation: 10 };
export const BATCHED = { worker: 'batched-worker', rowsPerMessage: 1000, messagesPerInvocation: 10 };

/** Such a stack cannot tell when a file is done, so the clock stops when its queues are empty. */
export function handWired(design, topology, scratch) {
  const assembly = synthesizeHandWired(design, topology, scratch);

  return (csv) =>
    onCloud(assembly, async (cloud) => {
      const { clientConfig, outputs } = cloud;
      const s3 = new S3({ ...clientConfig, responseChecksumValidation: 'WHEN_REQUIRED' });
      await new Upload({ client: s3, params: { Bucket: outputs.input, Key: 'rows.csv', Body: csv } }).done();
      const figures = await measure(cloud);

      const lines = await joinParts(s3, outputs.output, 'lines/');
      const rejected = await joinParts(s3, outputs.output, 'rejected/');
      const byCountry = await readTotals(new DynamoDBClient(clientConfig), outputs.totals);
      return { figures, results: fingerprint({ lines, rejected, byCountry }, { ordered: false }) };
    });
}

async function joinParts(s3, Bucket, Prefix) {
  const read = async ({ Key }) => buffer((await s3.getObject({ Bucket, Key })).Body);
  const parts = [];
  for await (const { Contents = [] } of paginateListObjectsV2({ client: s3 }, { Bucket, Prefix })) {
    parts.push(...(await pMap(Contents, read, { concurrency: 8 })));
  }
  return Buffer.concat(parts);
}

async function readTotals(client, TableName) {
  const totals = new Map();
  for await (const { Items } of paginateScan({ client }, { TableName })) {
    for (const [name, { N }] of Items.flatMap(Object.entries).filter(([name]) => name !== 'id')) {
      const [figure, country] = name.split(':');
      if (!totals.has(country)) totals.set(country, { lines: 0, totalPence: 0 });
      totals.get(country)[figure] += Number(N);
    }
  }
  return totalsCsv(totals);
}
