import { Digits } from '../../formats/digits.ts';
import type { TableKey } from '../../graph/description.ts';
import { shownKey, type Key } from '../../records/keys.ts';

const LARGEST_ITEM = 400 * 1024;

/** A key's value as DynamoDB compares it: a date is its text, and a number its decimal value. */
export function attributeKey(value: unknown): [type: 'string' | 'number' | 'other', text: string] {
  if (typeof value === 'string') return ['string', value];
  if (value instanceof Date) return ['string', value.toISOString()];
  if (value instanceof Digits) return ['number', normalDecimal(value.text)];
  if (typeof value === 'number' || typeof value === 'bigint') return ['number', normalDecimal(String(value))];
  return ['other', value instanceof Uint8Array ? Buffer.from(value).toString('base64') : shownKey(value)];
}

/** The same for `6.02e+23` as for its 24 digits, and for `12.50` as for `12.5`. */
function normalDecimal(text: string): string {
  const [, sign = '', whole = '', fraction = '', exponent = '0'] = /^(-?)(\d*)\.?(\d*)(?:e(.+))?$/i.exec(text) ?? [];
  const digits = (whole + fraction).replace(/^0+/, '');
  if (digits === '') return '0';
  return `${sign}0.${digits.replace(/0+$/, '')}e${Number(exponent) + digits.length - fraction.length}`;
}

/** No table takes an item without its key, so that needs no call to find out. */
export function requireKeys(item: unknown, keys: TableKey[]): void {
  for (const { name } of keys) {
    const value: unknown = Reflect.get(Object(item), name);
    if (value === undefined || value === null || value === '')
      throw new Error(`Its key "${name}" is blank. Give it a value, or filter the record out before the table.`);
  }
}

/** The key under which an item replaces another. It throws for an item that the table refuses, and so replaces none. */
export function itemKey(item: unknown, keys: TableKey[]): Key {
  if (leastBytes(item) > LARGEST_ITEM) throw new Error('As an item the record is over the limit of 400 KB.');
  return keys.map(({ name, type }) => {
    const value: unknown = Reflect.get(Object(item), name);
    const [found, text] = attributeKey(value);
    if (found === type) return text;
    throw new Error(`Its key "${name}" is ${shownKey(value)}, and the table's is a ${type}. Convert it.`);
  });
}

function leastBytes(value: unknown): number {
  if (typeof value === 'string') return Buffer.byteLength(value);
  if (typeof value === 'number' && !Number.isFinite(value)) throw new Error(`A table cannot hold the number ${value}.`);
  if (typeof value !== 'object' || value === null || value instanceof Digits) return 1;
  if (ArrayBuffer.isView(value)) return value.byteLength;
  const isList = Array.isArray(value) || value instanceof Set || value instanceof Map;
  const parts: unknown[] = isList ? [...value] : Object.entries(value).flat();
  return parts.reduce<number>((sum, part) => sum + leastBytes(part), 0);
}
