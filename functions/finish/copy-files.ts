import { CopyObjectCommand, type S3Client } from '@aws-sdk/client-s3';
import pMap from 'p-map';
import { nameGiver, type ListedFile } from '../../shared/runs/output-files.ts';
import { variable } from '../runtime/runtime.ts';

const COPIES_AT_ONCE = 16;

/** Copies an output's files into its folder, and gives the text that lists them. */
export async function* copyFiles(listed: AsyncIterable<Buffer>, folder: string, s3: S3Client): AsyncGenerator<string> {
  const nameFor = nameGiver();

  async function copy({ name, bytes, place: { bucket, key, versionId } }: ListedFile): Promise<string> {
    const version = versionId ? `?versionId=${encodeURIComponent(versionId)}` : '';
    const CopySource = `${bucket}/${key.split('/').map(encodeURIComponent).join('/')}${version}`;
    const target = { Bucket: variable('outputBucket'), Key: folder + name };
    // Copying an upload's tags would take two more grants.
    await s3.send(new CopyObjectCommand({ ...target, CopySource, TaggingDirective: 'REPLACE' }));
    return `${JSON.stringify({ name, bytes })}\n`;
  }

  for await (const part of listed) {
    const files = part
      .toString()
      .split('\n')
      .slice(0, -1)
      .map((line): ListedFile => JSON.parse(line));
    const named = files.map((file) => ({ ...file, name: nameFor(file.name) }));
    yield (await pMap(named, copy, { concurrency: COPIES_AT_ONCE })).join('');
  }
}
