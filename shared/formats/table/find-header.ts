import { quoted } from '../quoted.ts';
import { UnreadableFile, type Cursor, type ReadOptions } from '../reading.ts';
import type { Columns } from '../schema/columns.ts';
import { countMatches } from '../schema/match-columns.ts';

/** One of the first rows of a table that are not blank. */
export interface SampleRow {
  line: number;
  cells: string[];
  followsBlank: boolean;
  next: Cursor;
}

/** How many rows a survey looks at, besides any above `headerLine`. */
export const SAMPLE_ROWS = 300;
const MOST_ABOVE = 100;

export const isFilled = (cell: string) => cell.trim() !== '';

/** The most frequent number; the earliest of equals. */
export function commonest(numbers: number[]): number {
  const counts = new Map<number, number>();
  for (const number of numbers) counts.set(number, (counts.get(number) ?? 0) + 1);
  return [...counts].sort(([, a], [, b]) => b - a)[0]?.[0] ?? 0;
}

/** Numbers and dates are data. Years are not, for they often name columns. */
export function looksLikeData(cells: string[]): boolean {
  return cells.some(
    (cell) => /^[-+(£$€]*\d[\d.,:/T -]*[%)Z]?$/.test(cell.trim()) && !/^(?:19|20)\d\d$/.test(cell.trim()),
  );
}

/** The index of the row that names the columns. */
export function findHeader(rows: SampleRow[], columns: Columns | undefined, { headerLine }: ReadOptions): number {
  if (headerLine !== undefined) {
    const index = rows.findIndex((row) => row.line === headerLine);
    if (index < 0)
      throw new UnreadableFile(`headerLine is ${quoted(headerLine)}, but no row with any text starts there.`);
    return index;
  }
  const matches = rows.slice(0, MOST_ABOVE).map((row) => (columns ? countMatches(columns, row.cells) : 0));
  const [byShape, most] = [headerByShape(rows), Math.max(...matches)];
  return most > (matches[byShape] ?? 0) ? matches.indexOf(most) : byShape;
}

/** Titles and export details are narrower than the table below them, or mostly empty. */
function headerByShape(rows: SampleRow[]): number {
  const margin = Math.min(...rows.map(({ cells }) => cells.findIndex(isFilled)));
  const reachOf = ({ cells }: SampleRow) => cells.findLastIndex(isFilled) + 1 - margin;
  const reaches = rows.map(reachOf);
  // Under a long title the few rows of a small table are outnumbered, so the later and wider rows count for more.
  const wide = reaches.slice(Math.floor(reaches.length / 2)).filter((reach) => reach > 1);
  const reach = commonest(wide.length > 0 ? wide : reaches.filter((other) => other > 1));
  const width = commonest(rows.map(({ cells }) => cells.length));

  const index = rows.slice(0, MOST_ABOVE).findIndex((row, at) => {
    const filled = row.cells.filter(isFilled).length;
    if (isRemark(row, rows[at + 1], reach)) return false;
    if (reachOf(row) >= reach) return filled > reach / 2 || reach <= 2;
    return row.cells.length === width && filled > (reach * 2) / 3;
  });
  const [above, candidate] = [rows[index - 1], rows[index]];
  if (!above || !candidate) return 0;
  if (!looksLikeData(candidate.cells)) return index;

  // Data right under a row of names: that row is the header, and it is the data that has the wrong width.
  const isUnderTitle = reach > 2 && above.cells.filter(isFilled).length === 1;
  return isUnderTitle || (candidate.followsBlank && index > 1) ? index : index - 1;
}

/** A comment or a "Label:" line can be as wide as a narrow table. */
function isRemark(row: SampleRow, next: SampleRow | undefined, reach: number): boolean {
  if (!next) return false;
  const isMarked = ({ cells }: SampleRow) =>
    /^# |^\/\/ |:\s*$/.test(cells[0] ?? '') && cells.filter(isFilled).length <= 2;
  if (isMarked(row)) return isMarked(next) || !looksLikeData(next.cells);
  return reach === 2 && next.followsBlank && looksLikeData(row.cells) && !looksLikeData(next.cells);
}
