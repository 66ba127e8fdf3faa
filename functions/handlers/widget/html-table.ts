export type Cell = string | number | { text: string; href: string };

function escaped(text: string): string {
  return text.replace(/[&<>"']/g, (special) => `&#${special.charCodeAt(0)};`);
}

function htmlOf(cell: Cell): string {
  if (typeof cell === 'number') return cell.toLocaleString('en-US');
  if (typeof cell === 'string') return escaped(cell);
  return `<a href="${escaped(cell.href)}" target="_blank">${escaped(cell.text)}</a>`;
}

export function paragraph(text: string): string {
  return `<p>${escaped(text)}</p>`;
}

/** CloudWatch strips scripts, but it would obey a `cwdb-action` tag in a file's name. So every cell is escaped. */
export function htmlTable(header: string[], rows: Cell[][]): string {
  const row = (tag: string, cells: Cell[]) =>
    `<tr>${cells.map((cell) => `<${tag}>${htmlOf(cell)}</${tag}>`).join('')}</tr>`;
  const body = rows.map((cells) => row('td', cells)).join('');
  return `<table><thead>${row('th', header)}</thead><tbody>${body}</tbody></table>`;
}
