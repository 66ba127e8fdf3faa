import type { CsvSampleRow } from './sample-csv.ts';

const LINES = 20;
const MOST = 4;
const LONGEST = 8;
/** Marks between two words. Those that names and numbers have inside them are not among them. */
const MARKS = /[^\w\s"'().\-/[\]\x7f-\uffff]+/g;

/** Whether a delimiter can be believed with no schema to name the columns: `^`, `~`, a control, or several marks. */
export function isRarelyText(delimiter: string): boolean {
  return delimiter < ' ' || /[|^~]/.test(delimiter) || /^(?:::|##|@@)$/.test(delimiter);
}

/** The runs of marks that the first lines have most, other than the usual delimiters. */
export function unusualDelimiters(rows: CsvSampleRow[], hasSchema: boolean, headerLine = 1): string[] {
  const counts = new Map<string, number>();
  for (const { text } of rows.filter(({ line }) => line >= headerLine).slice(0, LINES)) {
    const runs = text.slice(0, 2000).match(MARKS) ?? [];
    for (const run of new Set(runs)) counts.set(run, (counts.get(run) ?? 0) + 1);
  }
  return [...counts]
    .filter(([run]) => run.length <= LONGEST && !/^(?:,+|[;|])$/.test(run) && (hasSchema || isRarelyText(run)))
    .sort(([, a], [, b]) => b - a)
    .slice(0, MOST)
    .map(([run]) => run);
}
