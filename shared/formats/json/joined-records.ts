import { MORE } from '../bytes/framing.ts';
import { valueEnd } from './json-framing.ts';

/** Each broken record costs a scan to the end of its line. After these, the rest of the line is rejected as one. */
const MOST_BROKEN = 50;

function afterGap(text: string, from: number): number {
  const gap = /[\s,]*/y;
  gap.lastIndex = from;
  return gap.test(text) ? gap.lastIndex : from;
}

/**
 * The records on a line that is not one JSON value, as when a writer leaves out line breaks. A broken one is listed
 * too, to be rejected alone. Undefined when the line holds no more than one record.
 */
export function joinedRecords(line: string): string[] | undefined {
  const records: string[] = [];
  let broken = 0;
  let start = afterGap(line, 0);
  if (line[start] !== '{') return undefined;

  while (start < line.length) {
    let end = valueEnd(line, start);
    const next = end === MORE ? undefined : line.charAt(afterGap(line, end));
    // These objects are the end of a list inside a record, and no records themselves.
    if (next === ']') return undefined;
    // With anything else after it, an object may have closed too early, and be only a part of its record.
    if (next !== '' && next !== '{') {
      broken += 1;
      end = broken > MOST_BROKEN ? line.length : nextRecord(line, start, end === MORE ? start + 1 : end);
    }
    records.push(line.slice(start, end));
    start = afterGap(line, end);
  }
  return records[0] === line ? undefined : records;
}

/** Where an object opens that cannot be a value inside the broken record, or else the end of the line. */
function nextRecord(line: string, start: number, from: number): number {
  const opening = /\{\s*"[^"\\\s,:\]}][^"]{0,200}"\s*:/g;
  const list = line.indexOf('[', start);
  opening.lastIndex = from;
  for (let match = opening.exec(line); match; match = opening.exec(line)) {
    const before = line.slice(start, match.index).trimEnd().at(-1);
    const mayBeInList = list >= 0 && list < match.index && (before === ',' || before === '[');
    if (before !== ':' && !mayBeInList) return match.index;
  }
  return line.length;
}
