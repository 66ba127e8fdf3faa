/** A rectangle of cells, with its edges. Rows count from 1 and columns from 0. */
export interface CellRange {
  top: number;
  bottom: number;
  left: number;
  right: number;
}

/** The index of the column in a reference such as `AB12`. */
export function columnOf(reference = ''): number | undefined {
  let number = 0;
  for (let at = 0; reference.charCodeAt(at) >= 65; at += 1) number = number * 26 + (reference.charCodeAt(at) & 31);
  return number > 0 ? number - 1 : undefined;
}

/** From a reference such as `B2:C9`. */
export function rangeOf(reference: string): CellRange {
  const [first = '', last = first] = reference.replaceAll('$', '').split(':');
  const rowOf = (cell: string) => Number(cell.replace(/\D/g, ''));
  return { top: rowOf(first), bottom: rowOf(last), left: columnOf(first) ?? 0, right: columnOf(last) ?? 0 };
}
