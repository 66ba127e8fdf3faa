import { inspect } from 'node:util';
import { visible } from './printable.ts';

const LONGEST = 80;

const shortened = (text: string) => (text.length > LONGEST ? `${text.slice(0, LONGEST)}…` : text);

/** A value as a message shows it: short, on one line, safe to print and with nothing hidden. */
export function quoted(value: unknown): string {
  if (typeof value === 'string') return visible(JSON.stringify(shortened(value)));
  if (typeof value === 'bigint') return shortened(String(value));
  return visible(shortened(inspect(value, { depth: 1, breakLength: Infinity, maxArrayLength: 10 })));
}

/** The first few values, for a message. */
export function quotedList(values: readonly unknown[], most = 12): string {
  const more = values.length > most ? ` and ${values.length - most} more` : '';
  return values.slice(0, most).map(quoted).join(', ') + more;
}
