import { Digits } from '../digits.ts';
import { isoText } from '../fields/iso-text.ts';
import { printable } from '../printable.ts';

/**
 * One value as a line of JSON, without the line ending. A bigint keeps every digit, a Date is ISO text, a Set is an
 * array, a Map is an array of pairs and bytes are Base64.
 *
 * @throws TypeError with the path to a value that JSON cannot hold.
 */
export function jsonLine(value: unknown): string {
  return isPlain(value, 0) ? JSON.stringify(withDatesAsText(value)) : written(value, 'record', []);
}

/** Past this depth the careful way takes over, which notices a cycle. */
const PLAIN_DEPTH = 16;

/** Whether `JSON.stringify`, which is several times faster, loses nothing of this value. */
function isPlain(value: unknown, depth: number): boolean {
  if (typeof value === 'string' || typeof value === 'boolean' || value === null) return true;
  if (typeof value === 'number') return Number.isFinite(value);
  if (typeof value !== 'object' || depth > PLAIN_DEPTH) return false;
  if (value instanceof Date) return !Number.isNaN(value.getTime());
  if (Array.isArray(value)) return value.every((item) => isPlain(item, depth + 1));
  if (Object.getPrototypeOf(value) !== Object.prototype) return false;
  return Object.values(value).every((item) => item === undefined || isPlain(item, depth + 1));
}

/** One `Date` doubles what `JSON.stringify` takes for a record, so a record's own dates are written beforehand. */
function withDatesAsText(value: unknown): unknown {
  if (typeof value !== 'object' || value === null || Object.getPrototypeOf(value) !== Object.prototype) return value;
  const record = value as Record<string, unknown>;
  let copy: Record<string, unknown> | undefined;
  for (const key in record) {
    const member = record[key];
    if (member instanceof Date) (copy ??= { ...record })[key] = isoText(member.getTime());
  }
  return copy ?? record;
}

function written(value: unknown, path: string, parents: object[]): string {
  if (typeof value === 'bigint') return String(value);
  if (typeof value === 'number' && !Number.isFinite(value)) throw unwritable(path, String(value));
  if (value === undefined) throw unwritable(path, 'undefined');
  if (typeof value === 'function' || typeof value === 'symbol') throw unwritable(path, `a ${typeof value}`);
  if (typeof value !== 'object' || value === null) return JSON.stringify(value);

  if (value instanceof Digits) return value.text;

  if (parents.includes(value)) throw unwritable(path, 'a reference to an object that contains it');
  if (value instanceof Date && Number.isNaN(value.getTime())) throw unwritable(path, 'an invalid Date');
  if (value instanceof Uint8Array) return `"${Buffer.from(value).toString('base64')}"`;

  const within = [...parents, value];
  if (Array.isArray(value) || value instanceof Set || value instanceof Map) {
    const items = Array.from<unknown, string>(value, (item, index) =>
      written(item ?? null, `${path}[${index}]`, within),
    );
    return `[${items.join(',')}]`;
  }
  if ('toJSON' in value && typeof value.toJSON === 'function') return written(value.toJSON(), path, within);

  // Promises, errors and the like keep their content out of sight, and would be written as {}.
  const kind = Object.prototype.toString.call(value).slice('[object '.length, -1);
  if (kind !== 'Object') throw unwritable(path, `of type ${kind}`);
  refuseHidden(value, path);

  const members = Object.entries(value)
    .filter(([, item]) => item !== undefined)
    .map(([key, item]) => `${JSON.stringify(key)}:${written(item, `${path}.${key}`, within)}`);
  return `{${members.join(',')}}`;
}

/** The same as `jsonLine`, for the part of a record at this path. */
export function jsonMember(path: string, value: unknown): string {
  return written(value, path, []);
}

/** Only an object's own keys are written, so a class with getters, or with nothing but private fields, would lose data. */
export function refuseHidden(value: object, path: string): void {
  for (let level = Object.getPrototypeOf(value); level && Object.getPrototypeOf(level);) {
    const members = Object.entries(Object.getOwnPropertyDescriptors(level));
    const getter = members.find(([name, member]) => 'get' in member && !Object.hasOwn(value, name))?.[0];
    if (getter !== undefined || Object.keys(value).length === 0) {
      const hidden = getter === undefined ? 'no public fields' : `the getter ${getter}`;
      const what = `an instance of ${value.constructor?.name || 'a class'} with ${hidden}`;
      throw new TypeError(`${printable(`${path} is ${what}`)}, which cannot be written. Use plain data.`);
    }
    level = Object.getPrototypeOf(level);
  }
}

export function unwritable(path: string, what: string): TypeError {
  return new TypeError(`${printable(path)} is ${what}, which cannot be written.`);
}
