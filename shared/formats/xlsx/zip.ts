import { promisify } from 'node:util';
import { crc32 } from 'node:zlib';
import yauzl from 'yauzl';
import { decompressed, firstBytes, stored, tooLargeDecompressed, type Content } from '../bytes/content.ts';
import { LIMITS } from '../limits.ts';
import { quoted } from '../quoted.ts';
import { UnreadableFile, type SourceFile } from '../reading.ts';

const BLOCK = 256 * 1024;
const MOST_ENTRIES = 20_000;
const LOCAL_HEADER = 30;

export interface Part {
  /** After decompression, as the archive declares it. */
  size: number;
  /** When it is read from its start to its end, it is held against the archive's checksum. */
  content: Content;
}

/** Answers the zip library's many small reads from one block, because each read of the file is a request. */
class BlockReader extends yauzl.RandomAccessReader {
  /** The file's own error, as opposed to a complaint about its content. */
  failure: unknown;
  readonly #file: SourceFile;
  #start = 0;
  #block: Buffer = Buffer.alloc(0);

  constructor(file: SourceFile) {
    super();
    this.#file = file;
  }

  async bytesAt(position: number, length: number): Promise<Buffer> {
    const { size } = this.#file;
    if (position + length > size) throw damaged('it points past its own end');
    if (position < this.#start || position + length > this.#start + this.#block.length) {
      const start = Math.max(0, Math.min(position, size - BLOCK));
      const end = Math.min(size, Math.max(start + BLOCK, position + length));
      this.#block = await firstBytes(stored(this.#file, start, end), Infinity);
      this.#start = start;
    }
    return this.#block.subarray(position - this.#start, position - this.#start + length);
  }

  override read(
    buffer: Buffer,
    offset: number,
    length: number,
    position: number,
    done: (error: Error | null, count?: number) => void,
  ) {
    this.bytesAt(position, length).then(
      (bytes) => done(null, bytes.copy(buffer, offset)),
      (error: Error) => done((this.failure = error)),
    );
  }
}

export function damaged(cause: string): UnreadableFile {
  return new UnreadableFile(`The workbook is damaged or cut short: ${cause}. Save it again, or have it sent again.`);
}

/** The parts of a zip archive, by their names in lower case. */
export async function openZip(file: SourceFile): Promise<Map<string, Part>> {
  const reader = new BlockReader(file);
  const entries = await listEntries(reader, file.size).catch((error: Error) => {
    throw reader.failure ?? damaged(error.message.replace(/\.$/, ''));
  });

  const partOf = (entry: yauzl.Entry): Part => ({
    size: entry.uncompressedSize,
    async *content(offset) {
      if (entry.isEncrypted()) throw new UnreadableFile('The workbook has a password. Save it without one.');
      if (entry.uncompressedSize > LIMITS.decompressedBytes) throw tooLargeDecompressed();
      const header = await reader.bytesAt(entry.relativeOffsetOfLocalHeader, LOCAL_HEADER);
      const start =
        entry.relativeOffsetOfLocalHeader + LOCAL_HEADER + header.readUInt16LE(26) + header.readUInt16LE(28);
      if (start + entry.compressedSize > file.size) throw damaged('it points past its own end');

      const isSmall = entry.compressedSize <= BLOCK / 2;
      const bytes: Content = isSmall
        ? async function* (from) {
            yield (await reader.bytesAt(start, entry.compressedSize)).subarray(from);
          }
        : stored(file, start, start + entry.compressedSize);
      const chunks = (entry.compressionMethod === 0 ? bytes : decompressed(bytes, 'deflate'))(offset);
      yield* offset === 0 ? checked(chunks, entry) : chunks;
    },
  });
  return new Map(entries.map((entry) => [entry.fileName.toLowerCase(), partOf(entry)]));
}

/** A flipped bit often still inflates, and to valid XML with another digit in it. */
async function* checked(chunks: AsyncIterable<Buffer>, entry: yauzl.Entry): AsyncGenerator<Buffer> {
  let [checksum, size] = [0, 0];
  for await (const chunk of chunks) {
    checksum = crc32(chunk, checksum);
    size += chunk.length;
    if (size > entry.uncompressedSize) throw damaged('a part is larger than it declares');
    yield chunk;
  }
  if (checksum !== entry.crc32) throw damaged(`its part ${quoted(entry.fileName)} does not match its checksum`);
  if (size < entry.uncompressedSize) throw damaged('a part is smaller than it declares');
}

async function listEntries(reader: BlockReader, size: number): Promise<yauzl.Entry[]> {
  const open = promisify<yauzl.RandomAccessReader, number, yauzl.Options, yauzl.ZipFile>(yauzl.fromRandomAccessReader);
  const zip = await open(reader, size, { lazyEntries: true, autoClose: false });
  if (zip.entryCount > MOST_ENTRIES) throw new Error(`it has more than ${MOST_ENTRIES} parts`);

  return new Promise((resolve, reject) => {
    const entries: yauzl.Entry[] = [];
    zip.on('entry', (entry: yauzl.Entry) => {
      entries.push(entry);
      zip.readEntry();
    });
    zip.on('end', () => resolve(entries));
    zip.on('error', reject);
    zip.readEntry();
  });
}
