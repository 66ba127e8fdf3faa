import { once } from 'node:events';
import { createServer } from 'node:http';
import { S3Client } from '@aws-sdk/client-s3';
import { expect, it, onTestFinished } from 'vitest';
import { readRange } from '../../../shared/services/s3.ts';

it("never takes a file's start for its middle when the store ignores the range", async () => {
  const server = createServer((_, response) => response.end('0123456789'));
  await once(server.listen(0, '127.0.0.1'), 'listening');
  onTestFinished(() => server.close().closeAllConnections());
  const s3 = new S3Client({
    endpoint: `http://127.0.0.1:${server.address().port}`,
    region: 'us-east-1',
    credentials: { accessKeyId: 'made-up', secretAccessKey: 'made-up' },
  });

  const object = { Bucket: 'input', Key: 'a.csv' };
  expect(String(await readRange(s3, object, [0, 4]))).toBe('0123');
  await expect(readRange(s3, object, [4, 8])).rejects.toThrow('a.csv from byte 4, and gave all of it.');
});
