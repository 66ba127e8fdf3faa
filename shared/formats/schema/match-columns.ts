import { distance } from 'fastest-levenshtein';
import { quoted, quotedList } from '../quoted.ts';
import { UnreadableFile } from '../reading.ts';
import { unwrapped } from '../table/text-guard.ts';
import type { Column, Columns } from './columns.ts';

/** A name without its case, its accents and what stands between its words. */
export function loose(name: string): string {
  return unwrapped(name)
    .slice(0, 500)
    .normalize('NFKD')
    .replace(/[\s_.\-\p{Cf}]|[\u0300-\u036f]/gu, '')
    .toLowerCase();
}

/** For each name, the column it stands for. Exact names go first, so that `id` and `ID` can be two columns. */
export function matchColumns({ list }: Columns, names: readonly string[]): (Column | undefined)[] {
  const matched: (Column | undefined)[] = names.map(() => undefined);
  const waiting = new Set(list);

  for (const spell of [(name: string) => name, loose]) {
    const places = new Map<string, number>();
    for (const [index, name] of names.entries()) {
      if (!matched[index] && !places.has(spell(name))) places.set(spell(name), index);
    }
    for (const spellingsOf of [(column: Column) => [column.name], (column: Column) => column.aliases]) {
      for (const column of waiting) {
        const index = spellingsOf(column)
          .map((name) => places.get(spell(name)))
          .find((place) => place !== undefined && !matched[place]);
        if (index === undefined) continue;
        matched[index] = column;
        waiting.delete(column);
      }
    }
  }
  return matched;
}

export function countMatches(columns: Columns, names: readonly string[]): number {
  return matchColumns(columns, names).filter(Boolean).length;
}

/**
 * Returns warnings about a header.
 *
 * @throws UnreadableFile when it lacks a column that is not optional.
 */
export function checkColumns(columns: Columns, names: string[]): string[] {
  const matched = matchColumns(columns, names);
  const spare = names.filter((name, index) => !matched[index] && name !== '');
  const absent = columns.list.filter((column) => !matched.includes(column));
  const described = ({ name }: Column) => `${quoted(name)}${nearest(name, spare)}`;

  const missing = absent.filter((column) => !column.optional);
  if (missing.length > 0) {
    throw new UnreadableFile(
      `The file has no column ${missing.slice(0, 10).map(described).join(', no ')}. ` +
        `Its header is ${quotedList(names)}. ${adviceOn(names, columns)}`,
    );
  }
  const rivals = spare.flatMap((name) => {
    const spellings = [loose(name), loose(name.replace(/_\d+$/, ''))];
    const isRival = (column?: Column) =>
      column && [column.name, ...column.aliases].some((own) => spellings.includes(loose(own)));
    const index = matched.findIndex(isRival);
    if (index < 0) return [];
    const wanted = quoted(matched[index]?.name);
    return `Two columns could be ${wanted}. Column ${index + 1} is read, and ${quoted(name)} is not.`;
  });
  return [
    ...absent.map((column) => `The file has no column ${described(column)}, which is optional.`),
    ...rivals,
  ].slice(0, 10);
}

/** A header that holds the wanted names, with a mark between them, was not split where it should be. */
function adviceOn(names: string[], columns: Columns): string {
  const marks = names.length === 1 ? (names[0]?.match(/[^\p{L}\p{N}\s_"]+/gu) ?? []) : [];
  const mark = marks.find((between) => countMatches(columns, names[0]?.split(between) ?? []) > 0);
  if (mark === undefined) return 'Rename the column, or give its name in the aliases of the field.';
  const cure = /^[!-~]+$/.test(mark)
    ? 'set the delimiter option to it'
    : 'save the file with an ASCII delimiter instead';
  return `If ${quoted(mark)} separates the fields, ${cure}.`;
}

function nearest(name: string, others: string[]): string {
  const wanted = loose(name);
  const [best] = others
    .filter((other) => isNear(wanted, loose(other)))
    .sort((a, b) => distance(wanted, loose(a)) - distance(wanted, loose(b)));
  return best === undefined ? '' : ` (the nearest is ${quoted(best)})`;
}

/** A slip of the keys, a word more or less, or a contraction such as "qty". */
function isNear(a: string, b: string): boolean {
  const [short, long] = a.length <= b.length ? [a, b] : [b, a];
  if (short.length < 3) return short === 'id' && long.endsWith(short);
  const slips = distance(short, long);
  const sorted = (text: string) => text.split('').sort().join('');
  const isSwap = slips === 2 && sorted(short) === sorted(long);
  const isContraction = slips === long.length - short.length && short[0] === long[0] && short.at(-1) === long.at(-1);
  return slips <= Math.max(1, long.length / 4) || isSwap || isContraction || long.includes(short);
}
