import { deepStrictEqual } from 'node:assert';
import { createHash } from 'node:crypto';
import { crc32 } from 'node:zlib';

const NEWLINE = 10;

/** A contender's three outputs, small enough to compare. Only one that keeps the source's order gets a hash of it. */
export function fingerprint({ lines, rejected, byCountry }, { ordered }) {
  const inOrder = ordered ? createHash('sha256').update(lines).update(rejected).digest('hex') : undefined;
  return { lines: inAnyOrder(lines), rejected: inAnyOrder(rejected), byCountry: String(byCountry), inOrder };
}

function inAnyOrder(text) {
  let [count, checksum] = [0, 0];
  for (let start = 0; start < text.length; count++) {
    const end = text.indexOf(NEWLINE, start) + 1 || text.length;
    checksum = (checksum + crc32(text.subarray(start, end))) % 2 ** 48;
    start = end;
  }
  return { count, checksum };
}

export function checkAgreement(name, results, reference) {
  const expected = results.inOrder === undefined ? { ...reference, inOrder: undefined } : reference;
  const both = JSON.stringify({ got: results, expected }, null, 2);
  deepStrictEqual(results, expected, `The results of ${name} differ from those of the plain loop: ${both}`);
}
