export { count } from '../../infra/cli/terminal.ts';

/** Three significant digits, which is more than a second run would repeat. */
export function figure(value) {
  return value.toLocaleString('en-US', { maximumSignificantDigits: 3 });
}

/** Padded as Prettier pads a table, so that it can go into a page as it is. */
export function markdownTable(header, rows) {
  const widths = header.map((name, column) => Math.max(3, name.length, ...rows.map((row) => row[column].length)));
  const line = (cells) => `| ${cells.map((cell, column) => cell.padEnd(widths[column])).join(' | ')} |`;
  return [header, widths.map((width) => '-'.repeat(width)), ...rows].map(line).join('\n');
}

export function usageTable(name, { seconds, cpuSeconds, peakMb, requests, usd }) {
  const cells = [`${figure(seconds)} s`, `${figure(cpuSeconds)} s`, `${figure(peakMb)} MB`, figure(requests)];
  return markdownTable(
    ['Load', 'Time', 'CPU', 'Peak memory', 'Requests', 'Cost'],
    [[name, ...cells, `$${figure(usd)}`]],
  );
}
