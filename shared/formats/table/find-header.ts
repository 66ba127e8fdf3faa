import { quoted } from '../quoted.ts';
import type { ReadOptions } from '../read-options.ts';
import { UnreadableFile, type Cursor } from '../reading.ts';
import type { Columns } from '../schema/columns.ts';
import { countMatches } from '../schema/match-columns.ts';
import { orderUnder } from './header-order.ts';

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
const MOST_DETAILS = 10;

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
  return firstOfItsKind(rows, most > (matches[byShape] ?? 0) ? matches.indexOf(most) : byShape);
}

/** A short table above another with the same names is not the details of an export. */
function firstOfItsKind(rows: SampleRow[], index: number): number {
  const names = rows[index]?.cells ?? [];
  const isSame = ({ cells }: SampleRow) => cells.length === names.length && orderUnder(cells, names);
  const earlier = rows.slice(0, index).findIndex(isSame);
  return earlier < 0 ? index : earlier;
}

/** The first row is the header, unless there is a reason to take it for a title or for export details. */
function headerByShape(rows: SampleRow[]): number {
  const index = firstFullRow(rows);
  const candidate = rows[index];
  if (!candidate || index === 0) return 0;

  const below = rows.slice(index + 1);
  const blockStart = Math.max(
    0,
    rows.slice(0, index + 1).findLastIndex((row) => row.followsBlank),
  );
  const rival = rows.findIndex((row, at) => at >= blockStart && at < index && filledCount(row) > 1 && !isRemark(row));

  if (looksLikeData(candidate.cells)) {
    // Data under a row of names: that row is the header, and it is the data that has the wrong width.
    if (rival >= 0) return rival;
    if (candidate.followsBlank) return index === 1 && filledCount(rows[0]) > 1 ? 0 : index;
    return filledCount(candidate) > 2 ? index : index - 1;
  }
  // Words above numbers are names. Words above words could as well be a row that is too wide.
  if (rival >= 0) return isMostly(below, (row) => looksLikeData(row.cells)) ? index : rival;
  const isTable =
    candidate.followsBlank || filledCount(candidate) > 2 || isMostly(below, (row) => row.cells.length > 1);
  return isTable ? index : 0;
}

/** Titles and export details are narrower than the table below them, or mostly empty. */
function firstFullRow(rows: SampleRow[]): number {
  const margin = Math.min(...rows.map(({ cells }) => cells.findIndex(isFilled)));
  const reachOf = ({ cells }: SampleRow) => cells.findLastIndex(isFilled) + 1 - margin;
  const reaches = rows.map(reachOf);
  // Under a long title the few rows of a small table are outnumbered, so the later rows decide.
  const later = reaches.slice(Math.floor(reaches.length / 2)).filter((reach) => reach > 1);
  const reach = commonest(later.length > 0 ? later : reaches.filter((other) => other > 1));
  const width = commonest(rows.map(({ cells }) => cells.length));

  const afterDetails = rows.slice(0, MOST_DETAILS).findIndex((_row, at) => startsTable(rows, at, reach));
  if (afterDetails > 0) return afterDetails;

  return rows.slice(0, MOST_ABOVE).findIndex((row, at) => {
    const next = rows[at + 1];
    if (isRemark(row) && next && (isRemark(next) || !looksLikeData(next.cells))) return false;
    if (reachOf(row) >= reach) return filledCount(row) > reach / 2 || reach <= 2;
    return row.cells.length === width && filledCount(row) > (reach * 2) / 3;
  });
}

/** Export details can be as wide as the table. What gives them away is a gap, then names, then numbers. */
function startsTable(rows: SampleRow[], index: number, reach: number): boolean {
  const [row, ...below] = rows.slice(index);
  if (!row?.followsBlank || reach < 2 || filledCount(row) !== reach || looksLikeData(row.cells)) return false;
  // In a wider table this could as well be a row of words after a gap, so what is above must read like details.
  if (reach > 2 && !rows.slice(0, index).every((above) => filledCount(above) < reach || hasLabel(above))) return false;
  return below.length >= index && isMostly(below, ({ cells }) => looksLikeData(cells));
}

function hasLabel({ cells }: SampleRow): boolean {
  return /\p{L}:(?: |$)/u.test(cells[0] ?? '');
}

/** A comment, or a line such as "Exported by:". */
function isRemark(row: SampleRow): boolean {
  const [first = '', second = ''] = row.cells;
  return /^# (?!of )|^\/\/ |:\s*$/.test(first) && !second.trim().endsWith(':') && filledCount(row) <= 2;
}

function filledCount(row: SampleRow | undefined): number {
  return row?.cells.filter(isFilled).length ?? 0;
}

function isMostly(rows: SampleRow[], test: (row: SampleRow) => boolean): boolean {
  return rows.filter(test).length > rows.length / 2;
}
