import { firstBytes } from '../bytes/content.ts';
import { decode } from '../bytes/decode.ts';
import type { TextHead } from '../bytes/text-head.ts';
import { quoted } from '../quoted.ts';

const TAIL_BYTES = 4096;
const LAST_LINES = 5;
const TOTAL = /^[\s",;|]*((?:grand )?totals?|sum|summe|gesamt|totaal|totale):?"?[,;\t|]/i;

/**
 * Warns of a totals row, which doubles any sum that it is allowed into. It is not left out, because "Total" is also a
 * company and a category. `size` is undefined for a compressed file, whose end is out of reach.
 */
export async function totalsWarnings(head: TextHead, size: number | undefined): Promise<string[]> {
  let tail = head.text.slice(-TAIL_BYTES);
  if (!head.isWhole) {
    if (size === undefined) return [];
    const start = size - (size % 2) - TAIL_BYTES;
    tail = decode(await firstBytes(() => head.content(start), Infinity), head.encoding).text;
  }
  const lines = tail.split(/[\r\n]+/).filter((line) => /[^\s,;|]/.test(line));
  const labels = lines.slice(1).map((line) => TOTAL.exec(line)?.[1]);
  const label = labels.slice(-LAST_LINES).find((found) => found !== undefined);
  if (label === undefined) return [];
  return [
    `A row near the end starts with ${quoted(label)}. It is read like any other; if it sums the rest, filter it out.`,
  ];
}
