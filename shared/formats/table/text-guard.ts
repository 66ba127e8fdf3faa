const EQUALS = 61;
const SPACE = 32;
const GUARDED = /^ *="((?:[^"]|"")*)" *$/;
/** A spreadsheet's cell holds no more. */
const LONGEST = 32_767;

/**
 * The text inside `="00417"`, the formula that keeps a spreadsheet from dropping zeros. Any other cell is as it was.
 *
 * @example
 * unwrapped('="5"" nail"') // '5" nail'
 */
export function unwrapped(cell: string): string {
  if (cell === '' || cell.length > LONGEST) return cell;
  const first = cell.charCodeAt(0);
  if (first !== EQUALS && first !== SPACE) return cell;
  return GUARDED.exec(cell)?.[1]?.replaceAll('""', '"') ?? cell;
}

/** The cell that `unwrapped` makes this text of. Undefined when that would be too long to be unwrapped. */
export function wrappedIfNeeded(text: string): string | undefined {
  if (unwrapped(text) === text) return text;
  const cell = `="${text.replaceAll('"', '""')}"`;
  return cell.length > LONGEST ? undefined : cell;
}
