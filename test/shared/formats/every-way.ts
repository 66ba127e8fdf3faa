import { gzipSync } from 'node:zlib';
import iconv from 'iconv-lite';
import { expect } from 'vitest';
import { read } from './read-file.ts';

const ONE_BY_ONE = { chunk: 3, limits: { records: 1, bytes: 1 << 20 }, perCall: 1 };

/** What a text gives, once that is known to be the same for other line ends, encodings, gzip and cuts. */
export async function readEveryWay(text, settings = {}) {
  const outcome = ({ records, lines, rejected, warnings }) => ({
    records,
    lines,
    rejected: rejected.map(({ line, reason }) => ({ line, reason })),
    warnings,
  });
  const plain = outcome(await read(text, settings));
  const others = [
    read(text, { ...settings, ...ONE_BY_ONE }),
    read(text.replaceAll('\n', '\r\n'), settings),
    read(gzipSync(text.replaceAll('\n', '\r')), { ...settings, ...ONE_BY_ONE }),
    read(iconv.encode(text, 'utf-16le', { addBOM: true }), settings),
    read(gzipSync(iconv.encode(text, 'utf-16be', { addBOM: true })), settings),
  ];
  for (const other of await Promise.all(others)) expect(outcome(other)).toEqual(plain);
  return plain;
}

export const valuesOf = ({ records }) => records.map((record) => Object.values(record));
export const rejectedLines = ({ rejected }) => rejected.map(({ line }) => line);

/** More rows than any survey samples, and more bytes than its head. */
export const MANY = 3000;
export const manyRows = (rowOf) => Array.from({ length: MANY }, (_, id) => `${rowOf(id, 'x'.repeat(400))}\n`).join('');
