// Stores runs in today's format, for stored-runs.test.ts. Run it once for each new format version:
// npx tsx test/compatibility/store-runs.ts
import { writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { DynamoDBClient, ScanCommand } from '@aws-sdk/client-dynamodb';
import { GetObjectCommand, ListObjectsV2Command } from '@aws-sdk/client-s3';
import { ReceiveMessageCommand } from '@aws-sdk/client-sqs';
import { startLocalPipeline } from '../../infra/local/local-pipeline.ts';
import { FORMAT_VERSION } from '../../shared/runs/format.ts';

const long = `GB${'.'.repeat(3000)}`;
const body = `id,at,country,total
9007199254740993,2026-03-01T09:00Z,GB,12.50
2,2026-03-02T09:00Z,NO,7.00
3,soon,GB,1.00
4,2026-03-04T09:00Z,GB,0
5,2026-03-05T09:00Z,FR,800.00
6,2026-03-06T09:00Z,${long},3.00
`;

const { client, cloud, close } = await startLocalPipeline(join(import.meta.dirname, 'pipeline.ts'), {
  extend: (millrace) => millrace.functionOf('price').addEnvironment('BROKEN', 'yes'),
});
const { s3, queues } = client.services;

const ended = (await client.upload({ name: 'ended.csv', body })).runId;
await client.wait(ended, { orWaiting: true });
for await (const { id } of client.approvals(ended)) await client.decide(id, 'approve', { by: 'finance' });
const report = await client.wait(ended);

await client.pause(['price']);
const open = (await client.upload({ name: 'open.csv', body: body.replace('800.00', '8.00') })).runId;
await client.status(open);
await cloud.idle();

const { Messages } = await queues.sqs.send(
  new ReceiveMessageCommand({ QueueUrl: queues.urlOf('price'), MaxNumberOfMessages: 10 }),
);
const { Items } = await new DynamoDBClient(cloud.clientConfig).send(
  new ScanCommand({ TableName: client.deployment.ledger }),
);
const objects = [];
for (const bucket of ['workBucket', 'outputBucket']) {
  const Bucket = client.deployment[bucket];
  for (const { Key } of (await s3.send(new ListObjectsV2Command({ Bucket }))).Contents) {
    const { Body } = await s3.send(new GetObjectCommand({ Bucket, Key }));
    objects.push({ bucket, key: Key, base64: await Body.transformToString('base64') });
  }
}
await close();

const stored = { ended, open, report, messages: Messages.map(({ Body }) => Body), items: Items, objects };
const base64 = (_, value) => (value instanceof Uint8Array ? Buffer.from(value).toString('base64') : value);
writeFileSync(join(import.meta.dirname, `format-${FORMAT_VERSION}.json`), JSON.stringify(stored, base64), {
  flag: 'wx',
});
