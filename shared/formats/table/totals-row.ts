import { quoted } from '../quoted.ts';

const LAST_LINES = 5;
const TOTAL = /^[\s",;|]*((?:grand )?totals?|sum|summe|gesamt|totaal|totale):?"?[,;\t|]/i;

/**
 * Warns of a totals row, which doubles any sum that it is allowed into. It is not left out, because "Total" is also a
 * company and a category. `tail` is the end of a table; its first line is the header, or only part of a row.
 */
export function totalsWarnings(tail: string): string[] {
  const lines = tail.split(/[\r\n]+/).filter((line) => /[^\s,;|]/.test(line));
  const labels = lines.slice(1).map((line) => TOTAL.exec(line)?.[1]);
  const label = labels.slice(-LAST_LINES).find((found) => found !== undefined);
  if (label === undefined) return [];
  return [
    `A row near the end starts with ${quoted(label)}. It is read like any other; if it sums the rest, filter it out.`,
  ];
}
