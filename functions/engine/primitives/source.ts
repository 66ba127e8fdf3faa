import { UnreadableFile } from '../../../shared/formats/reading.ts';
import { BlobRef } from '../../../shared/records/blob-ref.ts';
import { chunks } from '../../../shared/records/entry.ts';
import type { FileSource, SourceStage } from '../../../shared/stages/primitives.ts';
import { admit } from '../admission/admission.ts';
import { plainWork, producerOf, type Produce } from '../parcels/deliver.ts';
import { feedProducer, type Cutter } from '../parcels/feed.ts';
import { goneReason } from '../parcels/source-file.ts';
import { beginRun } from '../runs/open-run.ts';
import { uploadsIn } from '../runs/uploads.ts';
import { resultFor, type Runtime } from '../runtime.ts';
import { takerOf, type Take } from '../take-message.ts';
import type { Reading } from './reading.ts';

/** Begins a run for each upload, and makes its records. A test in memory parses no file, so it loads no `Reader`. */
export function sourceTaker(runtime: Runtime, Reader?: typeof Reading): Take {
  const stage = runtime.pipeline.stageOf('source', runtime.stageName);
  const produce = stage.file
    ? parsing(new Reader!(stage, runtime), runtime)
    : feedProducer(listing(stage, runtime), producerOf(plainWork(runtime), runtime), runtime);

  // No retry can help a file that cannot be read, so it fails its run once.
  const unlessUnreadable: Produce = (...job) =>
    produce(...job).catch((error: unknown) => {
      if (error instanceof UnreadableFile) return { failRun: error.message };
      throw error;
    });

  return takerOf(runtime, {
    parcel: ({ parcel }, delivery) => admit(parcel, delivery, unlessUnreadable, runtime),
    async other(event) {
      for (const upload of uploadsIn(event, runtime)) await beginRun(upload, runtime);
    },
  });
}

const parsing = (reading: Reading, runtime: Runtime) =>
  feedProducer(reading.cut, producerOf(reading, runtime), runtime);

/** For a source that gives its records itself. Each one's line is its number. */
function listing(source: Exclude<SourceStage, FileSource>, runtime: Runtime): Cutter {
  return async (slice, { parcelSize, sliceSize, cursor }) => {
    const { run, stage, gathers } = slice;
    const { bucket, key, versionId, eTag, bytes } = run.source;
    const head = await runtime.objects.head(run.source);
    if (!head) return { failRun: goneReason(run.source) };

    const all = source.recordsOf(key, new BlobRef({ bucket, key, versionId, eTag }, bytes, head.contentType));
    const from = Number(cursor ?? 0);
    const end = from + sliceSize * parcelSize;
    const result = resultFor(slice, runtime);
    for (const [root, part] of chunks(all.slice(from, end), parcelSize).entries()) {
      const entries = part.map((value, row) => ({ value, row, line: from + root * parcelSize + row + 1, path: '' }));
      result.addChild(entries, { stage, root, gathers, sole: gathers });
    }
    result.commit.next = end < all.length ? { cursor: end } : null;
    return result.build();
  };
}
