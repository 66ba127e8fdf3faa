import { inspect } from 'node:util';

/**
 * The text that an idempotency key is made from. Receivers remember these keys for good, so it must never change.
 * A number equals its digits, since one upload may be a CSV and the next JSON.
 */
export function identityText(identity: unknown): string {
  const parts = Array.isArray(identity) ? Array.from(identity, partText) : [partText(identity)];
  if (parts.some((part) => part.trim() !== '')) return JSON.stringify(parts);
  throw new TypeError('idempotencyKey gave an empty key, which other records would share.');
}

function partText(part: unknown): string {
  if (typeof part === 'string') return part;
  if (typeof part === 'bigint' || Number.isFinite(part)) return String(part);
  if (part instanceof Date && !Number.isNaN(part.getTime())) return part.toISOString();
  const got = inspect(part, { depth: -1 });
  throw new TypeError(`idempotencyKey must give text, a number, a date or a list of those, got ${got}.`);
}
