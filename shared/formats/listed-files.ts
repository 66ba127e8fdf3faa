import { posix } from 'node:path';
import { quoted } from './quoted.ts';
import { BlobRef, type BlobPlace, type FileRecord } from '../records/blob-ref.ts';

/** One file of an output of files, before it is copied. */
export interface ListedFile {
  name: string;
  bytes: number;
  place: BlobPlace;
}

/** What S3 copies in one request. */
const LARGEST_FILE = 5 * 2 ** 30;
/** With the run's prefix, it stays within the 1,024 bytes of a key. */
const LONGEST_NAME = 800;

/** Whether the name stays inside its folder, in a bucket and on any disk. */
export function isSafeName(name: unknown): name is string {
  if (typeof name !== 'string' || /[\\\p{Cc}\p{Cs}]/u.test(name)) return false;
  return name.split('/').every((part) => !['', '.', '..'].includes(part));
}

export function listedFile(record: unknown): ListedFile {
  const { name, blob } = Object(record) as Partial<FileRecord>;
  if (!(blob instanceof BlobRef)) throw new TypeError('record.blob must come from files() or store().');
  if (!isSafeName(name)) throw new TypeError(`record.name must be a path inside the folder, got ${quoted(name)}.`);
  if (Buffer.byteLength(name) > LONGEST_NAME) throw new TypeError(`record.name has over ${LONGEST_NAME} bytes.`);
  if (blob.bytes > LARGEST_FILE) throw new TypeError(`record.blob has ${blob.bytes} bytes; the limit is 5 GiB.`);
  return { name, bytes: blob.bytes, place: blob.place };
}

/** Gives each name back, or with a number when an earlier file has it. Some disks ignore case, so this does too. */
export function nameGiver(): (name: string) => string {
  const nextNumber = new Map<string, number>();
  return (name) => {
    const extension = posix.extname(name);
    let given = name;
    let number = nextNumber.get(name.toLowerCase()) ?? 2;
    while (nextNumber.has(given.toLowerCase())) {
      given = `${name.slice(0, name.length - extension.length)} (${number++})${extension}`;
    }
    nextNumber.set(given.toLowerCase(), 2).set(name.toLowerCase(), number);
    return given;
  };
}
