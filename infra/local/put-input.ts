import { PutObjectCommand } from '@aws-sdk/client-s3';
import type { Client } from '../../shared/client/index.ts';

/** Puts an object in the input bucket under exactly this key, as `fileTable()` looks for it. */
export async function putInput(client: Client, Key: string, content: string | Uint8Array): Promise<void> {
  const object = { Bucket: client.deployment.inputBucket, Key, Body: Buffer.from(content) };
  await client.services.s3.send(new PutObjectCommand(object));
}
