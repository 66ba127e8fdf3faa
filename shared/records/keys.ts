import { createHash } from 'node:crypto';
import { inspect } from 'node:util';
import { shown } from '../graph/definition-error.ts';

// One equality and one order, for every word that has a key. Stored runs depend on both.

export type Key = null | boolean | number | bigint | Date | string | readonly Key[];

/** What a key function may give. `undefined` counts as null. */
export type GivenKey = Exclude<Key, readonly Key[]> | undefined | readonly GivenKey[];

/** The key that comes of what a key function gave. */
export type KeyFrom<Given> = Given extends undefined ? null : Given;

/** In the order in which they sort. A bigint is a number. */
const KEY_TYPES = ['null', 'boolean', 'number', 'date', 'text', 'list'] as const;
export type KeyType = (typeof KEY_TYPES)[number];

/** Anything deeper is perhaps a cycle. */
const DEEPEST = 16;

const isList = (key: unknown): key is readonly Key[] => Array.isArray(key);

/** Undefined for a value that is no key. A date or a list is copied, so a record that changes leaves its key as it was. */
export function asKey(value: unknown, depth = 0): Key | undefined {
  if (typeof value === 'string' || typeof value === 'bigint' || typeof value === 'boolean') return value;
  if (typeof value === 'number') return Number.isFinite(value) ? value : undefined;
  if (value === null || value === undefined) return null;
  if (value instanceof Date) return Number.isNaN(value.getTime()) ? undefined : new Date(value.getTime());
  if (!Array.isArray(value) || depth === DEEPEST) return undefined;
  const parts = Array.from(value, (part) => asKey(part, depth + 1));
  return parts.every((part) => part !== undefined) ? parts : undefined;
}

export function checkedKey(value: unknown): Key {
  const key = asKey(value);
  if (key !== undefined) return key;
  throw new TypeError(
    `A key must be text, a finite number, a bigint, a boolean, a date, null or a list of those, got ${shownKey(value)}.`,
  );
}

/** Undefined for a record that has no key. Such a record fails in the step, and holds no other back. */
export function keyIfAny(keyOf: (record: never) => unknown, record: unknown): Key | undefined {
  try {
    return asKey(keyOf(record as never));
  } catch {
    return undefined;
  }
}

export function typeOfKey(key: Key): KeyType {
  if (typeof key === 'string') return 'text';
  if (typeof key === 'number' || typeof key === 'bigint') return 'number';
  if (typeof key === 'boolean') return 'boolean';
  if (key === null) return 'null';
  return isList(key) ? 'list' : 'date';
}

/** Whether it is null, or a list with a null in it. */
export function holdsNull(key: Key): boolean {
  return key === null || (isList(key) && key.some(holdsNull));
}

/** Stands for a key in a `Map` or a `Set`: two keys are equal just when their IDs are. */
export type KeyId = null | boolean | number | bigint | string;

const MARK = '\0';

/** Text and numbers, which nearly all keys are, stand for themselves. */
export function keyId(key: Key): KeyId {
  if (typeof key === 'string') return key.startsWith(MARK) ? MARK + spellKey(key) : key;
  if (typeof key === 'bigint') return Number.isFinite(Number(key)) && BigInt(Number(key)) === key ? Number(key) : key;
  return typeof key === 'object' && key !== null ? MARK + spellKey(key) : key;
}

/** The same text for equal keys, and for no others. */
export function spellKey(key: Key): string {
  if (typeof key === 'string') return JSON.stringify(key);
  if (key instanceof Date) return `@${key.getTime()}`;
  if (isList(key)) return `[${key.map(spellKey).join()}]`;
  const id = keyId(key);
  return typeof id === 'bigint' ? `${id}n` : String(id);
}

/** The key as text that does not tell its type, so 7 and "7" give the same. */
export function keyText(key: Key): string {
  if (typeof key === 'string') return key;
  if (key instanceof Date) return key.toISOString();
  return isList(key) ? JSON.stringify(key.map(keyText)) : String(keyId(key));
}

/** Equal keys share a lane, and so do the records that have no key. */
export function laneOfKey(key: Key | undefined, lanes: number): number {
  const text = key === undefined ? 'undefined' : keyText(key);
  return createHash('sha256').update(text).digest().readUInt32BE() % lanes;
}

/** By type, and then by value: text by UTF-16 code unit, so that no locale has a say, and lists part by part. */
export function compareKeys(a: Key, b: Key): number {
  if (typeof a !== typeof b || typeof a === 'object') {
    const byType = KEY_TYPES.indexOf(typeOfKey(a)) - KEY_TYPES.indexOf(typeOfKey(b));
    if (byType !== 0) return byType;
    if (isList(a) && isList(b)) return compareLists(a, b);
  }
  if (a === null || b === null) return 0;
  return a < b ? -1 : Number(a > b);
}

function compareLists(a: readonly Key[], b: readonly Key[]): number {
  for (let index = 0; index < a.length && index < b.length; index++) {
    const order = compareKeys(a[index]!, b[index]!);
    if (order !== 0) return order;
  }
  return a.length - b.length;
}

/** A key as JSON holds it, for a cursor. */
export type StoredKey = null | boolean | number | string | { bigint: string } | { date: number } | StoredKey[];

export function storedKey(key: Key): StoredKey {
  if (typeof key === 'bigint') return { bigint: String(key) };
  if (key instanceof Date) return { date: key.getTime() };
  return isList(key) ? key.map(storedKey) : key;
}

export function restoredKey(stored: StoredKey): Key {
  if (typeof stored !== 'object' || stored === null) return stored;
  if (Array.isArray(stored)) return stored.map(restoredKey);
  return 'date' in stored ? new Date(stored.date) : BigInt(stored.bigint);
}

/** For a message. It takes any value, and shows a date the same in every time zone. */
export function shownKey(value: unknown): string {
  if (typeof value !== 'object') return shown(value);
  return isList(value) && asKey(value)
    ? `[${value.map(shownKey).join(', ')}]`
    : inspect(value, { breakLength: Infinity });
}
