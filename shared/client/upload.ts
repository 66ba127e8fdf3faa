import { randomUUID } from 'node:crypto';
import { open } from 'node:fs/promises';
import { basename } from 'node:path';
import { Readable } from 'node:stream';
import type { S3Client } from '@aws-sdk/client-s3';
import { Upload } from '@aws-sdk/lib-storage';
import { jsonLine } from '../formats/json/write-json.ts';
import type { Deployment } from '../ledger/deployment.ts';
import { HOPS, runIdOf } from '../ledger/parcel.ts';
import { ClientError } from './client-error.ts';

/** The path of a file, or a name with its content. */
export type UploadSource = string | { name: string; body: string | Uint8Array | Readable };

export interface UploadOptions {
  /**
   * The read stage that is to take the file.
   * @default the first one
   */
  to?: string | undefined;
  /**
   * Stored with the object.
   * @default none
   */
  metadata?: Record<string, string> | undefined;
}

export interface Uploaded {
  runId: string;
  key: string;
}

export async function upload(source: UploadSource, options: UploadOptions, deployment: Deployment, s3: S3Client) {
  const prefix = prefixOf(deployment, options.to);
  const { name, body } = typeof source === 'string' ? await openFile(source) : source;
  if (name === '' || name.endsWith('/')) throw new ClientError(`An upload needs a file name, got "${name}".`);

  // Inside a step this is set, so that runs which start each other without end can be stopped.
  const hops = process.env[HOPS.variable];
  const Metadata = { ...options.metadata, ...(hops && { [HOPS.metadata]: hops }) };
  const params = { Bucket: deployment.inputBucket, Key: prefix + name, Body: body, Metadata };
  const { VersionId } = await new Upload({ client: s3, params }).done();

  if (!VersionId || VersionId === 'null') {
    throw new ClientError(`${params.Key} is uploaded, but its run cannot be named: the bucket has versioning off.`);
  }
  return { runId: runIdOf(params.Bucket, params.Key, VersionId), key: params.Key } satisfies Uploaded;
}

/** Records as a JSON Lines file with a name of its own. */
export function asFile(records: Iterable<unknown> | AsyncIterable<unknown>): UploadSource {
  if (typeof records !== 'object' || !(Symbol.iterator in Object(records) || Symbol.asyncIterator in Object(records))) {
    throw new ClientError('send() takes an array, or another iterable, of records.');
  }
  async function* lines(): AsyncGenerator<Buffer> {
    for await (const record of records) yield Buffer.from(`${jsonLine(record)}\n`);
  }
  return { name: `sent-${randomUUID()}.jsonl`, body: Readable.from(lines(), { objectMode: false }) };
}

function prefixOf({ pipeline, prefixes }: Deployment, to: string | undefined): string {
  const readers = new Map(Object.entries(prefixes));
  const prefix = to === undefined ? [...readers.values()][0] : readers.get(to);
  if (prefix !== undefined) return prefix;
  if (readers.size === 0) throw new ClientError(`Pipeline "${pipeline}" reads no files.`);
  throw new ClientError(`Pipeline "${pipeline}" has no read stage "${to}". It has: ${[...readers.keys()].join(', ')}.`);
}

async function openFile(path: string): Promise<{ name: string; body: Readable }> {
  const file = await open(path).catch((error: NodeJS.ErrnoException) => {
    throw new ClientError(`${path}: ${error.code === 'ENOENT' ? 'no such file' : `cannot be read (${error.code})`}.`);
  });
  if (!(await file.stat()).isDirectory()) return { name: basename(path), body: file.createReadStream() };
  await file.close();
  throw new ClientError(`${path} is a folder. Name the files in it.`);
}

/** Throws what an upload of this path would, without uploading. */
export async function checkUploadable(path: string): Promise<void> {
  (await openFile(path)).body.destroy();
}
