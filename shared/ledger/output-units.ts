import type { Columns } from '../formats/schema/columns.ts';
import { matchColumns } from '../formats/schema/match-columns.ts';
import { valueAt } from '../formats/schema/money-columns.ts';
import type { Unit, UnitOf } from '../formats/schema/settle-units.ts';
import type { Amount } from '../records/entry.ts';
import { numbersIn, unitAmong } from '../steps/running/amounts.ts';

// An output that another pipeline reads keeps its bytes. A file beside it says which of its numbers are amounts in
// minor units: each line of that is a stretch of the output's lines that are alike.

type Known = [path: string[], unit: Unit];

/** How many lines it has, and what `unitsOf` gave for each of them. */
export type UnitStretch = [lines: number, units: string | null];

export const unitsKeyOf = (outputKey: string) => `${outputKey}.units`;

export function unitsOf(record: unknown, amounts: Amount[]): string {
  const known = numbersIn(record).map(({ path, number }): Known => [path, unitAmong(amounts, path.at(-1), number)]);
  return JSON.stringify(known.filter(([, unit]) => unit !== undefined));
}

export async function* unitsFile(records: AsyncIterable<{ units?: string | undefined }[]>): AsyncGenerator<string> {
  let open: UnitStretch = [0, null];
  for await (const part of records) {
    const ended: UnitStretch[] = [];
    for (const { units = null } of part) {
      if (units !== open[1]) {
        ended.push(open);
        open = [0, units];
      }
      open[0]++;
    }
    yield ended.map((stretch) => `${JSON.stringify(stretch)}\n`).join('');
  }
  yield `${JSON.stringify(open)}\n`;
}

/** The reader's schema may spell a column otherwise than the output does. */
export function unitFinder(units: string | null, columns: Columns | undefined): UnitOf {
  const known: Known[] = JSON.parse(units ?? '[]');
  const keys = [...new Set(known.flatMap(([path]) => path.slice(0, 1)))];
  const matched = columns ? matchColumns(columns, keys) : [];
  const renamed = (path: string[]) =>
    path.map((key, depth) => (depth > 0 ? key : (matched[keys.indexOf(key)]?.name ?? key)));
  const byPath = new Map(known.map(([path, unit]) => [JSON.stringify(renamed(path)), unit]));
  return ({ path }) => byPath.get(JSON.stringify(path));
}

/** The same as amounts that were read, for a record that meets its schema only in a later stage. */
export function amountsKnown(units: string | null, record: unknown): Amount[] {
  const known: Known[] = JSON.parse(units ?? '[]');
  return known.map(([path, unit]) => {
    const number = Number(valueAt(record, path));
    return typeof unit === 'object'
      ? [path.at(-1) ?? '', unit.decimals, number]
      : [path.at(-1) ?? '', 2, Math.round(number * 100)];
  });
}
