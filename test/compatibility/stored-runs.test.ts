import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { DynamoDBClient, PutItemCommand } from '@aws-sdk/client-dynamodb';
import { PutObjectCommand } from '@aws-sdk/client-s3';
import { beforeAll, describe, expect, it } from 'vitest';
import { all } from '../support/results.ts';
import { usePipeline } from '../support/use-pipeline.ts';

const text = readFileSync(join(import.meta.dirname, 'format-1.json'), 'utf8');
const stored = JSON.parse(text, (key, value) => (key === 'B' ? Buffer.from(value, 'base64') : value));

const stack = usePipeline('test/compatibility/pipeline.ts');

const LONG = `GB${'.'.repeat(3000)}`;
const HEADER = 'id,at,country,total\n9007199254740993,2026-03-01T09:00:00.000Z,GB,1250\n';
const NORWAY = '2,2026-03-02T09:00:00.000Z,NO,700\n';
const rest = (total) => `5,2026-03-05T09:00:00.000Z,FR,${total}\n6,2026-03-06T09:00:00.000Z,${LONG},300\n`;

const setRedriveUntil = (redriveUntil) =>
  stack.client.services.table.update({ pk: stored.ended, sk: 'run' }, { set: { redriveUntil } });

beforeAll(async () => {
  const { deployment, services } = stack.client;
  const dynamodb = new DynamoDBClient(stack.cloud.clientConfig);
  for (const Item of stored.items) await dynamodb.send(new PutItemCommand({ TableName: deployment.ledger, Item }));
  for (const { bucket, key, base64 } of stored.objects) {
    const object = { Bucket: deployment[bucket], Key: key, Body: Buffer.from(base64, 'base64') };
    await services.s3.send(new PutObjectCommand(object));
  }
});

describe('a run that was stored in format version 1', () => {
  it('is listed, and opens with its report, its results and the story of a row', async () => {
    expect((await all(stack.client.runs())).map(({ runId }) => runId)).toEqual([stored.open, stored.ended]);
    const { report, texts, rejected, failed } = await stack.results(stored.ended);
    expect(report).toEqual(stored.report);
    expect(report).toMatchObject({ version: 1, status: 'partial', read: 6, filtered: 1 });
    expect([texts['orders.csv'], rejected[0].line, failed[0].line]).toEqual([HEADER + rest(80_000), 4, 3]);

    const trace = await stack.client.trace(stored.ended, 6);
    expect([trace.outcome, JSON.stringify(trace.events)]).toEqual(['delivered', expect.stringContaining('finance')]);
  });

  it('is redriven on the code that is deployed now, but not once its window has closed', async () => {
    await setRedriveUntil(Date.now() - 1);
    await expect(stack.client.redrive(stored.ended)).rejects.toThrow('Its redrive window has closed.');

    await setRedriveUntil(Date.now() + 3_600_000);
    const { report, texts, sums } = await stack.redrive(stored.ended);
    expect([report.status, report.revision]).toEqual(['succeeded', 2]);
    expect(texts['orders.csv']).toBe(HEADER + NORWAY + rest(80_000));
    expect(sums.map(({ value }) => value)).toEqual([80_000, 1250, 300, 700]);
    expect(await stack.client.status(stored.ended, { revision: 1 })).toEqual(stored.report);
  });

  it('goes on from the parcels that were in its queue', async () => {
    const { queues } = stack.client.services;
    await queues.sendTo(
      queues.urlOf('price'),
      stored.messages.map((body) => ({ body })),
    );
    const { report, texts } = await stack.results(stored.open);
    expect([report.status, texts['orders.csv']]).toEqual(['succeeded', HEADER + NORWAY + rest(800)]);
  });
});
