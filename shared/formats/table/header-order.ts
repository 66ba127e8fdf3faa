import { loose } from '../schema/match-columns.ts';

/** Where files are joined, a header may come with the marks of their ends, which also hide its first quote. */
const keyOf = (cell: string) => loose(cell.trim().replace(/^\p{Cc}?\ufeff?"(.*)"$|^\p{Cc}/u, '$1'));

/**
 * If a row is a header with the names of the table's, the column that each of its fields stands for, or -1.
 * A name may be new or missing only in a row that is plainly no record: one of another width, or with a sign.
 *
 * @param sign that the row follows a gap, or has words where the table has numbers
 */
export function orderUnder(header: readonly string[], cells: string[], sign?: 'gap' | 'words'): number[] | undefined {
  const [names, keys] = [header.map(keyOf), cells.map(keyOf)];
  const places = new Map<string, number[]>();
  for (const [index, name] of names.entries()) places.set(name, [...(places.get(name) ?? []), index]);
  const order = keys.map((key) => places.get(key)?.shift() ?? -1);

  const found = keys.filter((key, index) => key !== '' && order[index] !== -1);
  const others = keys.filter((key, index) => key !== '' && order[index] === -1);
  const named = names.filter((name) => name !== '').length;
  // Letters and numbers are values as often as they are names.
  if (found.length < 2 || !(sign === 'gap' || found.some((key) => key.length > 1 && /\p{L}/u.test(key))))
    return undefined;
  if (found.length === named && others.length === 0) return order;

  const isNoRecord = sign !== undefined || cells.length !== header.length;
  const areNames = others.length < found.length && others.every((key) => /^\p{L}/u.test(key));
  return isNoRecord && areNames ? order : undefined;
}
