import { cutRecords } from '../bytes/cut-records.ts';
import { decode, unitBytes } from '../bytes/decode.ts';
import type { TextHead } from '../bytes/text-head.ts';
import { LIMITS, SEGMENT } from '../limits.ts';
import { UnreadableFile, type Cursor, type Dialect } from '../reading.ts';
import { CsvRecords, quoteOf } from './csv-records.ts';

const ENOUGH_RECORDS = 100;

/**
 * Whether a text escapes its quotes with backslashes; undefined when no record tells. Only a record that breaks
 * RFC 4180 speaks for backslashes, so a valid file never has them, whatever its values end in.
 */
export function escapesIn(text: string, dialect: Dialect): boolean | undefined {
  const escapedQuote = `\\${quoteOf(dialect)}`;
  if (!dialect.quotes || !text.includes(escapedQuote)) return undefined;
  const plain = new CsvRecords(text, true, dialect);
  const escaping = new CsvRecords(text, true, { ...dialect, escape: 'backslash' });
  const votes = { for: 0, against: 0 };

  for (let start = 0; start < text.length && votes.for + votes.against < ENOUGH_RECORDS;) {
    let end = plain.read(start, []);
    if (plain.strayed || text.slice(start, end).includes(escapedQuote)) {
      const escapedEnd = escaping.read(start, []);
      if (escaping.strayed && !plain.strayed) votes.against += 1;
      if (plain.strayed && !escaping.strayed) {
        votes.for += 1;
        end = escapedEnd;
      }
    }
    start = end;
  }
  return votes.for + votes.against === 0 ? undefined : votes.for > votes.against;
}

/** Looks past the head of a file for the first records that tell. */
export async function escapesFurtherDown(head: TextHead, from: Cursor, dialect: Dialect): Promise<boolean> {
  if (!(await hasEscapedQuote(head, dialect))) return false;
  const framing = (text: string, final: boolean) => {
    const records = new CsvRecords(text, final, dialect);
    return (start: number) => records.read(start);
  };
  try {
    for await (const piece of cutRecords({ ...head, framing }, from, SEGMENT)) {
      const verdict = escapesIn(decode(piece.bytes, head.encoding).text, dialect);
      if (verdict !== undefined || piece.from.offset > LIMITS.surveyBytes) return verdict === true;
    }
  } catch (error) {
    // The reader reports a record that is too large when it gets there.
    if (!(error instanceof UnreadableFile)) throw error;
  }
  return false;
}

/** Searching the bytes costs far less than cutting them. */
async function hasEscapedQuote({ content, encoding }: TextHead, dialect: Dialect): Promise<boolean> {
  const wanted = Buffer.from(`\\${unitBytes(encoding) === 2 ? '\0' : ''}${quoteOf(dialect)}`);
  let position = 0;
  let seam: Buffer = Buffer.alloc(0);
  for await (const chunk of content(0)) {
    seam = Buffer.concat([seam.subarray(-2), chunk.subarray(0, 2)]);
    if (seam.includes(wanted) || chunk.includes(wanted)) return true;
    if (chunk.length > 2) seam = chunk;
    position += chunk.length;
    if (position > LIMITS.surveyBytes) break;
  }
  return false;
}
