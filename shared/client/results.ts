import { createWriteStream } from 'node:fs';
import { mkdir, rename, rm } from 'node:fs/promises';
import { basename, join } from 'node:path';
import { Readable } from 'node:stream';
import { pipeline } from 'node:stream/promises';
import { GetObjectCommand, type S3Client } from '@aws-sdk/client-s3';
import { hasEnded, REPORT_FILE, resultsPrefix, type Report } from '../runs/report.ts';
import { ClientError } from './client-error.ts';

function filesOf({ runId, status, files }: Report): string[] {
  if (!hasEnded(status)) throw new ClientError(`Run ${runId} is still ${status}, so it has no results yet.`);
  return [...files, REPORT_FILE];
}

export async function openResult(report: Report, file: string, bucket: string, s3: S3Client): Promise<Readable> {
  const files = filesOf(report);
  if (!files.includes(file))
    throw new ClientError(`Run ${report.runId} has no "${file}". It has: ${files.join(', ')}.`);

  const Key = resultsPrefix(report.runId, report.revision) + file;
  const { Body } = await s3.send(new GetObjectCommand({ Bucket: bucket, Key }));
  return Body instanceof Readable ? Body : Readable.from([]);
}

/** A file gets its name only once it is whole, and the report comes last. */
export async function downloadResults(report: Report, folder: string, bucket: string, s3: S3Client): Promise<string[]> {
  const files = filesOf(report);
  await mkdir(folder, { recursive: true });

  const paths: string[] = [];
  for (const file of files) {
    const path = join(folder, basename(file));
    const partial = `${path}.${process.pid}.part`;
    try {
      await pipeline(await openResult(report, file, bucket, s3), createWriteStream(partial));
      await rename(partial, path);
    } finally {
      await rm(partial, { force: true });
    }
    paths.push(path);
  }
  return paths;
}
