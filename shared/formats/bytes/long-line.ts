import { LIMITS, sizeInWords } from '../limits.ts';
import type { Row, Segment } from '../reading.ts';
import { decode, unitBytes, viewOf } from './decode.ts';
import type { Encoding } from './encoding-names.ts';
import { MORE, type Framing } from './framing.ts';
import { Finder, Lines } from './lines.ts';

/** How much of a line over the limit is listed. */
export const LISTED_BYTES = 1024;

/**
 * Reads to the end of the line that `start` begins, and holds one chunk of it at a time. Undefined when there is no
 * telling that its record ends there.
 *
 * @param extend adds the next chunk to some bytes
 */
export async function passLine(
  start: Buffer,
  extend: (rest: Buffer) => Promise<{ bytes: Buffer; final: boolean }>,
  encoding: Encoding,
  { quote, escapes }: NonNullable<Framing['byLine']>,
): Promise<{ size: number; rest: Buffer } | undefined> {
  const unit = unitBytes(encoding);
  let [bytes, final, size, quotes] = [start, false, 0, 0];
  while (size <= LIMITS.passedBytes) {
    const text = viewOf(bytes, encoding);
    const lines = new Lines(text, final);
    const end = lines.end(0);
    const finder = quote === undefined ? undefined : new Finder(text, quote);
    for (let at = finder?.next(0) ?? end; at < end; at = finder?.next(at + 1) ?? end) quotes += 1;

    const next = lines.after(end);
    if (next !== MORE) {
      const mayBeOpen = escapes ? quotes > 0 : quotes % 2 === 1;
      return mayBeOpen ? undefined : { size: size + next * unit, rest: bytes.subarray(next * unit) };
    }
    size += end * unit;
    ({ bytes, final } = await extend(bytes.subarray(end * unit)));
  }
  return undefined;
}

export function longLineRow({ bytes, line }: Segment, encoding: Encoding): Row {
  return {
    line,
    // The last character may be cut in two.
    value: decode(bytes, encoding).text.replace(/\p{Surrogate}/gu, ''),
    problem: `The line is larger than the limit of ${sizeInWords(LIMITS.recordBytes)}. Only its start is listed.`,
  };
}
