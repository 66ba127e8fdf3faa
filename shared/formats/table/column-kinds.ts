const NUMBER = /^[-+(£$€ ]*\.?\d[\d.,:/TZ' +-]*[%)£$€]?$/;

/** Dates and times count too: what matters is that they are no words. */
export const isNumber = (cell: string) => NUMBER.test(cell.trim());

/**
 * A letter for what each column holds in some rows: `n` numbers, `w` words, `a` anything, and `-` nothing at all.
 * A capital says that the column is never blank.
 */
export function columnKinds(rows: string[][], width: number): string {
  return Array.from({ length: width }, (_, column) => {
    const filled = rows.map((cells) => cells[column] ?? '').filter((cell) => cell.trim() !== '');
    if (filled.length === 0) return '-';
    const numbers = filled.filter(isNumber).length;
    const kind = numbers === filled.length ? 'n' : numbers === 0 ? 'w' : 'a';
    return filled.length === rows.length ? kind.toUpperCase() : kind;
  }).join('');
}

/** Whether a cell is like the others of its column. */
export function isOfKind(cell: string | undefined, kind = '-'): boolean {
  if (cell === undefined || cell.trim() === '') return kind === kind.toLowerCase();
  if (kind === 'n' || kind === 'N') return isNumber(cell);
  return kind === 'w' || kind === 'W' ? !isNumber(cell) : true;
}
