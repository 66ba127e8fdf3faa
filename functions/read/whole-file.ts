import { posix } from 'node:path';
import { HeadObjectCommand } from '@aws-sdk/client-s3';
import type { ReadStage } from '../../shared/pipeline/graph.ts';
import { ResultBuilder } from '../../shared/runs/result.ts';
import { BlobRef, type FileRecord } from '../../shared/steps/blob-ref.ts';
import { plainWork, producerOf } from '../parcels/work.ts';
import type { Produce } from '../runtime/deliver.ts';
import { feedProducer, type Cut } from '../runtime/feed.ts';
import type { Runtime } from '../runtime/runtime.ts';
import { goneReason, isGone, pinned } from './source-file.ts';

/** Makes a run's upload its one record. */
export function takingWhole({ prefix }: ReadStage, runtime: Runtime): Produce {
  const cut: Cut = async (slice) => {
    const { run, stage, gathers } = slice;
    const { bucket, key, versionId, eTag, bytes } = run.source;
    const head = await runtime.s3.send(new HeadObjectCommand(pinned(run.source))).catch((error: unknown) => {
      if (!isGone(error)) throw error;
    });
    if (!head) return { failRun: goneReason(run.source) };

    const value: FileRecord = {
      name: key.startsWith(prefix) ? key.slice(prefix.lastIndexOf('/') + 1) : posix.basename(key),
      blob: new BlobRef({ bucket, key, versionId, eTag }, bytes, head.ContentType),
    };
    const result = new ResultBuilder(slice);
    result.addChild([{ value, row: 0, line: 1, path: '' }], { stage, gathers, sole: gathers });
    result.commit.next = null;
    return result.build();
  };
  return feedProducer(cut, producerOf(plainWork([], 1, runtime), runtime), runtime);
}
