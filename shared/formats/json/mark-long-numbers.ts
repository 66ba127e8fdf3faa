import { hasManyDigits, losesDigits } from '../fields/lost-digits.ts';
import { TOKENS } from './exact-json.ts';

/**
 * Node 20 does not show a reviver a number's digits, so long numbers pass through the parser as strings that start
 * with this, which no file can know.
 */
const MARK = crypto.randomUUID();

/** It may also match inside a string, which costs only time. */
const MAY_BE_LONG = /(?:^|[:,[])\s*(-?(?:[\d.]{16}|[\d.]+[eE][+-]?\d{3})[\d.eE+-]*)/g;

/** Whether a double would change this number. */
export function isTooLong(token: string): boolean {
  const number = Number(token);
  if (Math.abs(number) > Number.MAX_SAFE_INTEGER) {
    return !/e/i.test(token) || !Number.isFinite(number) || losesDigits(token);
  }
  return String(number) !== token && losesDigits(token);
}

const mayMatter = (token: string) => hasManyDigits(token) || isTooLong(token);

function mayHaveLongNumber(text: string, isLong: (token: string) => boolean): boolean {
  MAY_BE_LONG.lastIndex = 0;
  for (let match = MAY_BE_LONG.exec(text); match; match = MAY_BE_LONG.exec(text)) {
    if (isLong(match[1] ?? '')) return true;
  }
  return false;
}

/**
 * The value of valid JSON with a mark for each number that a double would change, or undefined when it has none.
 *
 * @param forExactFields marks every number of over 15 digits, since 90071992547409.90 is the same double as .91
 */
export function markLongNumbers(text: string, forExactFields: boolean): unknown {
  const isLong = forExactFields ? mayMatter : isTooLong;
  if (!mayHaveLongNumber(text, isLong)) return undefined;
  const marked = text.replace(TOKENS, (token) =>
    !token.startsWith('"') && isLong(token) ? `"${MARK}${token}"` : token,
  );
  return marked === text ? undefined : JSON.parse(marked);
}

/** The number as it was written, if this value is the mark of one. */
export function markedNumber(value: unknown): string | undefined {
  return typeof value === 'string' && value.startsWith(MARK) ? value.slice(MARK.length) : undefined;
}
