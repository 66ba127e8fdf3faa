import type { Dialect } from '../reading.ts';

/** What the lines between a pair of quotes are. */
export type Verdict = 'value' | 'either' | 'rows';

const DOUBTFUL = 5;
const CONVINCING = 6;
/** What a writer's good record outweighs: an inch mark, and one number that counts on by chance. */
const TRUST = 6;
const INCHES = /(?:^|[ x(-])\d\d?(?:[./]\d\d?)?$/;

/**
 * Tells a value of several lines from rows between two stray quotes. Both are valid CSV, so it takes much to decide
 * for rows: lines as wide as the table, fields like those outside the quotes, and a reason for the second quote.
 *
 * @param lines the fields of each line, read by itself. The last is as wide as the table.
 * @param column where the quote opens
 */
export function judgeSpan(
  lines: string[][],
  column: number,
  quote: string,
  { delimiter, quotesWell }: Dialect,
): Verdict {
  const [first = [], last = []] = [lines[0], lines.at(-1)];
  const width = last.length;
  const [opening = '', closing = ''] = [first[column], last[column]];
  // A program that doubles quotes knows the rules.
  const doubles = lines.some((cells) => cells.some((cell) => cell.includes(quote + quote)));
  if (first.length < width || doubles || !closing.trim().endsWith(quote)) return 'value';

  const isDitto = opening.trim() === quote && closing.trim() === quote;
  // No value starts with a separator and ends with a line break.
  if (isDitto && column === 0 && lines.every((cells) => cells.length === width)) return 'rows';
  const motive = isDitto ? dittoPoints(width, delimiter) : inchPoints(closing.trim().slice(0, -1));

  let points = motive - (first.length > width ? 3 : 0) - (quotesWell && !isDitto ? TRUST : 0);
  for (const [index, cells] of lines.entries()) {
    if (index > 0 && cells.length !== width) {
      points -= 4;
      continue;
    }
    for (let at = 0; at < width; at += 1) {
      const cell = cells[at > column ? cells.length - width + at : at] ?? '';
      // The first line has its own fields before the quote, and the last has its own after it.
      if (at < column && index > 0) points += likeness(cell, first[at] ?? '', lines[index - 1]?.[at]);
      if (at > column && cells !== last) points += likeness(cell, last[at] ?? '');
      if (at === column && at > 0 && index > 0 && cell.startsWith(' ') && !opening.startsWith(' ')) points -= 3;
    }
  }
  // A table inside the last cell of a row has lines that are rows too, if it is as wide.
  const mayBeTable =
    motive < 4 && column === width - 1 && first.length === width + column && !first.at(-1)?.startsWith(' ');
  if (points >= CONVINCING) return mayBeTable ? 'either' : 'rows';
  return points >= DOUBTFUL - (isDitto ? 1 : 0) ? 'either' : 'value';
}

/** Text seldom starts and ends with a comma, and next to never with another separator. */
function dittoPoints(width: number, delimiter: string): number {
  if (delimiter !== ',') return 5;
  return width > 2 ? 4 : 3;
}

function inchPoints(before: string): number {
  if (!INCHES.test(before.slice(-8))) return -1;
  return /a[ -]/.test(outline(before)) ? 4 : 2;
}

/** Cutting sees bytes where parsing sees characters, so all that is not ASCII counts as letters. */
function outline(cell: string): string {
  return cell.replace(/[A-Za-z_\x80-\uffff]+/g, 'a').replace(/\d+/g, '9');
}

function likeness(cell: string, model: string, above = ''): number {
  const [a, b] = [outline(cell), outline(model)];
  // Prose has a space after its commas.
  if (a.startsWith(' ') && !b.startsWith(' ')) return -3;
  if (!/[a9]/.test(a) || !/[a9]/.test(b)) return 0;
  if (a.includes('a') !== b.includes('a')) return -2;
  if (/^(?:a-?)?9$/.test(a) && a === outline(above) && digitsOf(cell) === digitsOf(above) + 1) return 4;
  if (a === b) return a.includes('9') ? 2 : 1;
  // Amounts come with and without a fraction, and the keys before the quote are all of one shape.
  if (!a.includes('a')) return above === '' ? 2 : 0;
  return a.includes('9') === b.includes('9') ? 1 : 0;
}

const digitsOf = (cell: string) => Number(cell.replace(/\D/g, ''));
