import { MORE, type Framing } from '../bytes/framing.ts';
import { Lines } from '../bytes/lines.ts';
import { valueEnd } from './json-framing.ts';

/** A shorter line stays whole, so ordinary files are cut without a look at their JSON. */
const LONG_LINE = 1024 * 1024;

function afterGap(text: string, from: number): number {
  let index = from;
  while (text[index] === ' ' || text[index] === '\t' || text[index] === ',') index += 1;
  return index;
}

/** Where the second of two objects in a row starts. */
function secondObject(text: string, start: number, lineEnd: number): number | undefined {
  const open = afterGap(text, start);
  const end = text[open] === '{' ? valueEnd(text, open) : MORE;
  if (end === MORE) return undefined;
  const next = afterGap(text, end);
  return next < lineEnd && text[next] === '{' ? next : undefined;
}

/** Lines, and the objects of a long line one by one, so that the limit of a record does not hold for all of them. */
export const jsonLinesFraming: Framing = (text, final) => {
  const lines = new Lines(text, final);
  return (start) => {
    const lineEnd = lines.end(start);
    return (lineEnd - start > LONG_LINE ? secondObject(text, start, lineEnd) : undefined) ?? lines.after(lineEnd);
  };
};
jsonLinesFraming.byLine = {};
