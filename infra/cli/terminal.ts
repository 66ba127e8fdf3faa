import { printable } from '../../shared/formats/printable.ts';

const CLEAR_LINE = '\r\u001B[2K';
/** Away from a terminal each update is a line of its own, so they are rare. */
const LOGGED_PROGRESS_MS = 5000;

let progressShown = false;
let progressLoggedAt = Date.now();

function clearProgress(): void {
  if (progressShown) process.stderr.write(CLEAR_LINE);
  progressShown = false;
}

/** Writes one line to standard error. Whatever it quotes cannot steer the terminal. */
export function say(line = ''): void {
  clearProgress();
  process.stderr.write(`${printable(line)}\n`);
}

/** Writes one line of the command's answer to standard output. */
export function print(line = ''): void {
  clearProgress();
  process.stdout.write(`${printable(line)}\n`);
}

export function printJson(value: unknown): void {
  clearProgress();
  // JSON escapes the C0 controls, and leaves the C1 controls and the direction overrides raw.
  const escape = (unit: string) => `\\u${unit.charCodeAt(0).toString(16).padStart(4, '0')}`;
  process.stdout.write(
    `${JSON.stringify(value, null, 2).replace(/[\u007f-\u009f\u202a-\u202e\u2066-\u2069]/g, escape)}\n`,
  );
}

/** A line that the next one replaces. */
export function showProgress(line: string): void {
  if (process.stderr.isTTY) {
    process.stderr.write(CLEAR_LINE + printable(line).slice(0, (process.stderr.columns || 80) - 1));
    progressShown = true;
  } else if (Date.now() - progressLoggedAt >= LOGGED_PROGRESS_MS) {
    progressLoggedAt = Date.now();
    say(line);
  }
}

export function count(amount: number, noun?: string): string {
  const number = amount.toLocaleString('en-US');
  return noun === undefined ? number : `${number} ${noun}${amount === 1 ? '' : 's'}`;
}

/** As `2026-03-02 09:05:00`, in this machine's time zone. */
export function localTime(iso: string): string {
  return new Date(iso).toLocaleString('sv-SE');
}

/** Lines with the cells in columns: numbers to the right, text to the left. */
export function table(header: string[], rows: (string | number)[][]): string[] {
  const cells = [
    header,
    ...rows.map((row) => row.map((cell) => (typeof cell === 'number' ? count(cell) : printable(cell)))),
  ];
  const widths = header.map((_, column) =>
    cells.reduce((widest, row) => Math.max(widest, row[column]?.length ?? 0), 0),
  );
  const isNumber = (column: number) => rows.some((row) => typeof row[column] === 'number');
  const pad = (cell: string, column: number) =>
    isNumber(column) ? cell.padStart(widths[column]!) : cell.padEnd(widths[column]!);
  return cells.map((row) => row.map(pad).join('  ').trimEnd());
}
