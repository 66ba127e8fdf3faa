import { DefinitionError, shown } from './definition-error.ts';

/** A length of time with its unit, such as `'250ms'`, `'30s'`, `'5m'`, `'2h'` or `'3d'`. */
export type Duration = `${number}${'ms' | 's' | 'm' | 'h' | 'd'}`;

export const DAY_MS = 86_400_000;

const UNITS: Record<string, number> = { ms: 1, s: 1000, m: 60_000, h: 3_600_000, d: DAY_MS };

/** In milliseconds. NaN for what is no duration. */
export function lengthOf(duration: unknown): number {
  const [, amount, unit = ''] = /^(\d+(?:\.\d+)?)(ms|s|m|h|d)$/.exec(String(duration)) ?? [];
  return Math.round(Number(amount) * (UNITS[unit] ?? NaN));
}

export function milliseconds(what: string, duration: Duration, least: Duration, most: Duration): number {
  const length = lengthOf(duration);
  if (length >= lengthOf(least) && length <= lengthOf(most)) return length;
  throw new DefinitionError(`${what} must be a duration from "${least}" to "${most}", got ${shown(duration)}.`);
}
