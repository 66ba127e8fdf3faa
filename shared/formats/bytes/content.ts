import { pipeline } from 'node:stream';
import { createGunzip, createInflateRaw } from 'node:zlib';
import { LIMITS, sizeInWords } from '../limits.ts';
import { UnreadableFile, type SourceFile } from '../reading.ts';

/** Bytes from an offset to their end. */
export type Content = (offset: number) => AsyncIterable<Buffer>;

const CHUNK = 256 * 1024;

/** A range of a file, in chunks of a bounded size. A body that ends early is an error to retry, never a short file. */
export function stored(file: SourceFile, start = 0, end = file.size): Content {
  return async function* (offset) {
    let position = start + offset;
    if (position >= end) return;
    for await (const chunk of file.open(position, end)) {
      const bytes = Buffer.from(chunk.buffer, chunk.byteOffset, chunk.byteLength);
      for (let at = 0; at < bytes.length; at += CHUNK) yield bytes.subarray(at, at + CHUNK);
      position += bytes.length;
    }
    if (position !== end) throw new Error(`Reading ${file.name} stopped at byte ${position} instead of ${end}.`);
  };
}

export function decompressed(compressed: Content, method: 'gzip' | 'deflate'): Content {
  return async function* (offset) {
    const inflater = (method === 'gzip' ? createGunzip : createInflateRaw)({ chunkSize: CHUNK });
    let sourceError: unknown;
    async function* source() {
      const chunks = compressed(0)[Symbol.asyncIterator]();
      const next = () => chunks.next().catch((error: unknown) => Promise.reject((sourceError = error)));
      try {
        for (let step = await next(); !step.done; step = await next()) yield step.value;
      } finally {
        await chunks.return?.();
      }
    }
    // A failure destroys the inflater, and so reaches the loop below.
    pipeline(source, inflater, () => {});

    let position = 0;
    try {
      for await (const chunk of inflater as AsyncIterable<Buffer>) {
        position += chunk.length;
        if (position > LIMITS.decompressedBytes) break;
        if (position > offset) yield chunk.subarray(Math.max(0, chunk.length - (position - offset)));
      }
    } catch (error) {
      if (sourceError !== undefined) throw sourceError;
      const cause = error instanceof Error ? error.message : String(error);
      throw new UnreadableFile(`The compressed data is damaged or cut short (${cause}). Upload the file again.`);
    }
    if (position > LIMITS.decompressedBytes) throw tooLargeDecompressed();
  };
}

export function tooLargeDecompressed(): UnreadableFile {
  const limit = sizeInWords(LIMITS.decompressedBytes);
  return new UnreadableFile(
    `The file decompresses to more than ${limit}. Split it, or upload it as uncompressed text.`,
  );
}

export function contentOf(file: SourceFile, gzip: boolean): Content {
  return gzip ? decompressed(stored(file), 'gzip') : stored(file);
}

export async function firstBytes(content: Content, count: number): Promise<Buffer> {
  const chunks: Buffer[] = [];
  let length = 0;
  for await (const chunk of content(0)) {
    chunks.push(chunk);
    length += chunk.length;
    if (length >= count) break;
  }
  return Buffer.concat(chunks, Math.min(length, count));
}

/** The content without what follows `end`. */
export function upTo(content: Content, end: number | undefined): Content {
  if (end === undefined) return content;
  return async function* (offset) {
    let position = offset;
    for await (const chunk of content(offset)) {
      if (position < end) yield chunk.subarray(0, end - position);
      position += chunk.length;
    }
  };
}

export interface Tail {
  bytes: Buffer;
  /** Of `bytes` within the content. */
  offset: number;
}

/** About the last `count` bytes from `offset` on. They start at an even place, as a UTF-16 character does. */
export async function lastBytes(content: Content, offset: number, count: number): Promise<Tail> {
  let tail: Buffer = Buffer.alloc(0);
  let end = offset;
  for await (const chunk of content(offset)) {
    tail = Buffer.concat([tail, chunk.subarray(-count)]).subarray(-count);
    end += chunk.length;
  }
  const bytes = tail.subarray((end - tail.length) % 2);
  return { bytes, offset: end - bytes.length };
}

/** The same file with its start in memory, so that a survey can look at it many times for one request. */
export function withHead(file: SourceFile, head: Buffer): SourceFile {
  return {
    name: file.name,
    size: file.size,
    async *open(start = 0, end = file.size) {
      if (start < head.length) yield head.subarray(start, end);
      if (end > head.length) yield* file.open(Math.max(start, head.length), end);
    },
  };
}
