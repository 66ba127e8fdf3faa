// A tolerance is about source rows. Until a record meets a gather, its place in its root parcel says which row it came
// of. Behind one, and only in a pipeline with a tolerance, it carries that along.

/** The rows that went into a total, which are too many to name: how many they are, and then the total's own name. */
export type FoldedRows = `${number} ${string}`;

/** The number of one source row, those of a total, or for a group those of each member. */
export type SourceRows = number | FoldedRows | SourceRows[];

/** A root parcel's place among all of a run. */
export type RootPlace = [feed: number, slice: number, root: number];

const ROOM = { slices: 2 ** 12, roots: 2 ** 8, rows: 2 ** 20 };

/** For the records that a gather sets aside, which are in no root parcel. */
export const NO_ROOT = ROOM.roots - 1;

/** Unique in a run. A record that a gather made of no row in particular is a row of its own. */
export function rowNumber([feed, slice, root]: RootPlace, row: number): number {
  return ((feed * ROOM.slices + slice) * ROOM.roots + root) * ROOM.rows + row;
}

export function rowsIn(rows: SourceRows): (number | FoldedRows)[] {
  return Array.isArray(rows) ? rows.flatMap(rowsIn) : [rows];
}

export function countOf(rows: SourceRows): number {
  if (!Array.isArray(rows)) return typeof rows === 'number' ? 1 : Number.parseInt(rows, 10);
  return [...new Set(rowsIn(rows))].reduce<number>((sum, one) => sum + countOf(one), 0);
}

export function rowsOfGroup(members: { sources?: SourceRows | undefined }[]): SourceRows | undefined {
  const known = members.map(({ sources }) => sources).filter((rows) => rows !== undefined);
  return known.length > 0 ? known : undefined;
}

/** The parts of a group share out its members in order, so a group that is taken apart gives each its own. */
export function rowsOfPart(whole: SourceRows | undefined, part: number, parts: number): SourceRows | undefined {
  if (!Array.isArray(whole) || parts === 1) return whole;
  const startOf = (index: number) => Math.floor((index * whole.length) / parts);
  const [from, to] = [startOf(part), startOf(part + 1)];
  return to - from > 1 ? whole.slice(from, to) : whole[from];
}
