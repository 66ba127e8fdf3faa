import { LIMITS } from '../limits.ts';
import { printable } from '../printable.ts';
import { quoted } from '../quoted.ts';
import type { Row } from '../reading.ts';

const MAY_LOSE_DIGITS = /(?:^|[:,[])\s*-?(?:\d{16}|[\d.]+[eE]\+?\d{3})/;
const TOKENS = /"[^"\\]*(?:\\.[^"\\]*)*"|-?\d[\d.eE+-]*/g;
const MOST_DIGITS = 1000;

/** Parses one record. An integer beyond 2^53 becomes a bigint; a number that nothing can hold rejects the record. */
export function jsonRow(text: string, line: number): Row {
  let value: unknown;
  try {
    value = JSON.parse(text);
  } catch (error) {
    const cause = printable(error instanceof Error ? error.message : String(error));
    return { line, value: text, problem: `The record is not valid JSON: ${cause}.` };
  }
  if (text.length > LIMITS.jsonDepth * 2 && isDeeperThan(value, LIMITS.jsonDepth)) {
    return { line, value: text, problem: `The record is nested deeper than the limit of ${LIMITS.jsonDepth} levels.` };
  }
  return MAY_LOSE_DIGITS.test(text) ? withExactNumbers(text, line) : { line, value };
}

function isDeeperThan(value: unknown, levels: number): boolean {
  if (typeof value !== 'object' || value === null) return false;
  return levels === 0 || Object.values(value).some((item) => isDeeperThan(item, levels - 1));
}

/** Node 20 does not show a reviver a number's digits, so large integers pass through the parser as marked strings. */
function withExactNumbers(text: string, line: number): Row {
  const mark = crypto.randomUUID();
  let lost: string | undefined;
  const marked = text.replace(TOKENS, (token) => {
    if (token.startsWith('"') || Math.abs(Number(token)) <= Number.MAX_SAFE_INTEGER) return token;
    const [, digits] = /^(-?\d+)(?:\.0+)?$/.exec(token) ?? [];
    if (digits !== undefined && digits.length <= MOST_DIGITS) return `"${mark}${digits}"`;
    if (!/e/i.test(token) || !Number.isFinite(Number(token))) lost ??= token;
    return token;
  });
  if (lost !== undefined) return { line, value: text, problem: `The number ${quoted(lost)} is too large to keep.` };

  const revive = (_key: string, item: unknown) =>
    typeof item === 'string' && item.startsWith(mark) ? BigInt(item.slice(mark.length)) : item;
  return { line, value: JSON.parse(marked, revive) };
}
