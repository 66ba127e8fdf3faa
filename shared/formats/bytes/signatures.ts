import { UnreadableFile } from '../reading.ts';
import { isPgpMessage } from './pgp.ts';

const startsWith = (head: Buffer, signature: string, at = 0) =>
  head.toString('latin1', at, at + signature.length) === signature;

export const isGzip = (head: Buffer) => startsWith(head, '\x1f\x8b');
export const isZip = (head: Buffer) => startsWith(head, 'PK\x03\x04') || startsWith(head, 'PK\x05\x06');

const FOREIGN: [name: string, signature: string, at?: number][] = [
  ['a PDF', '%PDF-'],
  ['a PNG image', '\x89PNG'],
  ['a JPEG image', '\xff\xd8\xff'],
  ['a GIF image', 'GIF87a'],
  ['a GIF image', 'GIF89a'],
  ['a TIFF image', 'II*\0'],
  ['a TIFF image', 'MM\0*'],
  ['a WebP image', 'WEBPVP8', 8],
  ['a BMP image', '\0\0\0\0\x36\0\0\0', 6],
  ['a HEIC image', 'ftyphei', 4],
  ['an old Excel workbook (.xls), or an Office file with a password', '\xd0\xcf\x11\xe0'],
  ['a Parquet file', 'PAR1\x15'],
  ['an Avro file', 'Obj\x01'],
  ['an SQLite database', 'SQLite format 3\0'],
  ['an RTF document', '{\\rtf'],
  ['a tar archive', 'ustar\0', 257],
  ['a tar archive', 'ustar  \0', 257],
  ['a bzip2 archive', '1AY&SY', 4],
  ['a Zstandard archive', '\x28\xb5\x2f\xfd'],
  ['an xz archive', '\xfd7zXZ'],
  ['a 7-Zip archive', '7z\xbc\xaf'],
  ['a RAR archive', 'Rar!\x1a'],
  ['text in UTF-32', '\xff\xfe\0\0'],
  ['text in UTF-32', '\0\0\xfe\xff'],
  // The outer layer of gzip is off by the time these are looked for.
  ['gzipped twice', '\x1f\x8b'],
  ['a gzipped zip archive or workbook', 'PK\x03\x04'],
];

export function notReadable(what: string): UnreadableFile {
  return new UnreadableFile(`The file is ${what}. Millrace reads CSV, TSV, JSON, JSON Lines, lines of text and .xlsx.`);
}

/** Refuses, by name, what is known not to be text. */
export function refuseForeign(head: Buffer): void {
  const match = FOREIGN.find(([, signature, at]) => startsWith(head, signature, at));
  if (match) throw notReadable(match[0]);
  if (isPgpMessage(head)) throw encrypted('PGP-encrypted');
}

const ENCRYPTED: [how: string, start: RegExp][] = [
  ['PGP-encrypted', /^-----BEGIN PGP MESSAGE(?:, PART [\d/]+)?-----/],
  ['encrypted with age', /^(?:age-encryption\.org\/v1\n|-----BEGIN AGE ENCRYPTED FILE-----)/],
  ['encrypted with OpenSSL', /^(?:Salted__|U2FsdGVkX1)/],
  ['encrypted or signed with S/MIME', /^-----BEGIN (?:PKCS7|CMS)-----/],
];

function encrypted(how: string): UnreadableFile {
  return new UnreadableFile(`The file is ${how}. Decrypt it first, and send what it holds.`);
}

/** Refuses what is encrypted or signed and written as text, which would pass for a table of one column. */
export function refuseArmoured(text: string): void {
  const start = text.trimStart();
  const match = ENCRYPTED.find(([, pattern]) => pattern.test(start));
  if (match) throw encrypted(match[0]);
}

/** Stray NULs and colour codes do turn up in text. Compressed or random bytes are a tenth control characters. */
export function refuseBinary(text: string): void {
  const sample = text.slice(0, 8192);
  const controls = Array.from(sample).filter(
    (character) => character < ' ' && !'\0\t\n\r\f\x1b\x1a'.includes(character),
  );
  const variety = new Set(controls).size;
  // Such bytes are never valid text under a readable first line, as a table with odd values is.
  const isHeaded = /^[^\p{Cc}]+\r?\n/u.test(sample) && !/\p{Surrogate}/u.test(sample.slice(0, -3));
  const isBinary = (variety > 4 && controls.length > sample.length / 25 && !isHeaded) || /^\0{4}/.test(sample);
  if (isBinary) throw notReadable('binary data, not text');
}
