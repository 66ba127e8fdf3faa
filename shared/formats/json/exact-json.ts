import { MORE } from '../bytes/framing.ts';
import { LIMITS } from '../limits.ts';
import { printable } from '../printable.ts';
import type { Row } from '../reading.ts';
import { stringEnd } from './json-framing.ts';

/** Strings and numbers. */
export const TOKENS = /"[^"\\]*(?:\\.[^"\\]*)*"|-?\d[\d.eE+-]*/g;
/** Parsing takes over a hundred bytes for each level, so a longer record has its depth counted first. */
const LARGE = 100_000;
/** White space sorts below it, and letters and digits above. */
const QUOTE = 34;

/** Parses one record. Its numbers are as `JSON.parse` rounds them. */
export function jsonRow(text: string, line: number): Row {
  if (text.length > LARGE && opensTooMany(text)) return tooDeep(text, line);
  let value: unknown;
  try {
    value = JSON.parse(text);
  } catch (error) {
    const cause = printable(error instanceof Error ? error.message : String(error));
    return { line, value: text, problem: `The record is not valid JSON: ${cause}.` };
  }
  const members = countMembers(value, LIMITS.jsonDepth);
  if (members === Infinity) return tooDeep(text, line);
  if (hasMoreKeys(text, members)) {
    return { line, value: text, problem: 'The record has a key twice, so one of its values would be lost.' };
  }
  return { line, value };
}

function tooDeep(text: string, line: number): Row {
  return { line, value: text, problem: `The record is nested deeper than the limit of ${LIMITS.jsonDepth} levels.` };
}

function opensTooMany(text: string): boolean {
  let depth = 0;
  for (let at = 0; at < text.length && depth <= LIMITS.jsonDepth; at += 1) {
    const character = text.charAt(at);
    if (character === '[' || character === '{') depth += 1;
    else if (character === ']' || character === '}') depth -= 1;
    else if (character === '"') {
      const end = stringEnd(text, at);
      if (end === MORE) return false;
      at = end - 1;
    }
  }
  return depth > LIMITS.jsonDepth;
}

/** The keys of all the objects in a value, or Infinity when it has more levels than these. */
function countMembers(value: unknown, levels: number): number {
  if (typeof value !== 'object' || value === null) return 0;
  if (levels === 0) return Infinity;
  const items = Object.values(value);
  let count = Array.isArray(value) ? 0 : items.length;
  for (const item of items) count += countMembers(item, levels - 1);
  return count;
}

/** Every key has a colon, so the slow count is needed only when there are colons to spare, outside times and URLs. */
function hasMoreKeys(text: string, members: number): boolean {
  let colons = 0;
  for (let at = text.indexOf(':'); at >= 0; at = text.indexOf(':', at + 1)) {
    if (text.charCodeAt(at - 1) <= QUOTE) colons += 1;
  }
  return colons > members && text.replace(TOKENS, '').split(':').length - 1 > members;
}
