import { posix } from 'node:path';
import { pMapIterable } from 'p-map';
import { UnreadableFile, type SourceFile } from '../../../shared/formats/reading.ts';
import type { Source } from '../../../shared/ledger/parcel.ts';
import { ObjectGone, type ObjectStore, type Span } from '../../../shared/services/objects.ts';

/** A reader may stop at any point, so windows start small. */
const WINDOW = { first: 2 ** 20, largest: 4 * 2 ** 20 };
const WINDOWS_AT_ONCE = 4;

export function goneReason({ key }: Source): string {
  return `${key} was deleted or replaced before it was read.`;
}

export async function readSource(objects: ObjectStore, source: Source, span: Span): Promise<Buffer> {
  try {
    return await objects.read(source, span);
  } catch (error) {
    if (error instanceof ObjectGone) throw new UnreadableFile(goneReason(source));
    throw error;
  }
}

function* windowsOver([start, end]: Span, firstSize: number): Generator<Span> {
  for (let at = start, size = firstSize; at < end; at += size, size = Math.min(2 * size, WINDOW.largest)) {
    yield [at, Math.min(at + size, end)];
  }
}

/**
 * Reads in whole windows, so that no connection sits idle behind a slow consumer.
 *
 * @param expectedBytes how much the consumer is likely to want. That much is fetched in parallel ranges.
 */
export function sourceFile(objects: ObjectStore, source: Source, expectedBytes = 0): SourceFile {
  const read = (span: Span) => readSource(objects, source, span);
  return {
    name: posix.basename(source.key),
    size: source.bytes,
    async *open(start = 0, end = source.bytes) {
      const last = Math.min(end, source.bytes);
      const expected = Math.min(start + expectedBytes, last);
      yield* pMapIterable(windowsOver([start, expected], WINDOW.largest), read, { concurrency: WINDOWS_AT_ONCE });
      for (const span of windowsOver([expected, last], WINDOW.first)) yield await read(span);
    },
  };
}
