/** Database shells and Markdown underline the header. */
export function isRule(cells: string[]): boolean {
  if (cells.length < 2 || !'-: '.includes((cells[0] || cells[1] || '-').charAt(0))) return false;
  return cells.every((cell) => /^ *(?::?-+:?)? *$/.test(cell)) && cells.some((cell) => cell.includes('---'));
}
