import { randomUUID } from 'node:crypto';
import { createWriteStream } from 'node:fs';
import { mkdir, readFile, rename, rm } from 'node:fs/promises';
import { basename, dirname, join } from 'node:path';
import { Readable } from 'node:stream';
import { pipeline } from 'node:stream/promises';
import { GetObjectCommand, NoSuchKey, type S3Client } from '@aws-sdk/client-s3';
import pMap from 'p-map';
import { isSafeName } from '../formats/listed-files.ts';
import { hasEnded, REPORT_FILE, resultsPrefix, type Report } from '../records/report.ts';
import { ClientError } from './client-error.ts';

function filesOf({ runId, status, files }: Report): string[] {
  if (!hasEnded(status)) throw new ClientError(`Run ${runId} is still ${status}, so it has no results yet.`);
  return [...files, REPORT_FILE];
}

const DOWNLOADS_AT_ONCE = 8;

function foldersOf({ outputs }: Report): string[] {
  return Object.keys(outputs).filter((name) => outputs[name]!.folder);
}

export async function openResult(report: Report, file: string, bucket: string, s3: S3Client): Promise<Readable> {
  const files = filesOf(report);
  const folders = foldersOf(report).map((name) => `${name}/`);
  const missing = () =>
    new ClientError(`Run ${report.runId} has no "${file}". It has: ${[...files, ...folders].join(', ')}.`);
  if (!files.includes(file) && !(isSafeName(file) && folders.some((folder) => file.startsWith(folder))))
    throw missing();

  const Key = resultsPrefix(report.runId, report.revision) + file;
  const { Body } = await s3.send(new GetObjectCommand({ Bucket: bucket, Key })).catch((error: unknown) => {
    throw error instanceof NoSuchKey ? missing() : error;
  });
  return Body instanceof Readable ? Body : Readable.from([]);
}

/** A file gets its name only once it is whole, and the report comes last. An output of files is one path. */
export async function downloadResults(report: Report, folder: string, bucket: string, s3: S3Client): Promise<string[]> {
  async function save(file: string, path: string): Promise<void> {
    const body = await openResult(report, file, bucket, s3);
    const partial = join(dirname(path), `.${randomUUID()}.part`);
    await mkdir(dirname(path), { recursive: true });
    try {
      await pipeline(body, createWriteStream(partial));
      await rename(partial, path);
    } finally {
      await rm(partial, { force: true });
    }
  }

  const paths: string[] = [];
  for (const file of filesOf(report)) {
    const path = join(folder, basename(file));
    await save(file, path);
    paths.push(path);

    const output = foldersOf(report).find((name) => file === `${name}.jsonl`);
    if (output === undefined) continue;
    const inFolder = (await listedIn(path)).map((name) => `${output}/${name}`);
    await pMap(inFolder, (each) => save(each, join(folder, each)), { concurrency: DOWNLOADS_AT_ONCE });
    if (inFolder.length > 0) paths.push(join(folder, output));
  }
  return paths;
}

/** The names in the list of an output of files, on disk. */
export async function listedIn(path: string): Promise<string[]> {
  const lines = (await readFile(path, 'utf8')).split('\n').slice(0, -1);
  return lines.map((line) => JSON.parse(line).name).filter(isSafeName);
}
