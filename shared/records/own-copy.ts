import { isPlainObject } from './travel.ts';

/** How many more values may be copied, and whether something had to be left shared. */
interface Copying {
  left: number;
  whole: boolean;
  /** So that a cycle ends, and two ways to one object stay two ways to one object. A flat record needs none. */
  copies: Map<object, unknown> | undefined;
}

/** A copy that can be changed at any depth. An instance of a class, such as a client or a blob, is not copied. */
export function ownCopy<T>(value: T): T {
  if (typeof value !== 'object' || value === null) return value;
  return copy(value, { left: Infinity, whole: true, copies: undefined }) as T;
}

/** A copy that shares nothing, unless there is none of at most `most` values. `cost` is how many were copied. */
export function wholeCopy(value: unknown, most: number): { copied: { value: unknown } | undefined; cost: number } {
  const copying: Copying = { left: most, whole: true, copies: undefined };
  const made = typeof value === 'object' && value !== null ? copy(value, copying) : value;
  return { copied: copying.whole ? { value: made } : undefined, cost: most - copying.left };
}

function copy(value: object, copying: Copying): unknown {
  if (isPlainObject(value) && (copying.left === Infinity || holdsOnlyData(value, copying))) {
    const made = { ...value };
    copying.copies?.set(value, made);
    for (const name in made) {
      if (!affords(1, copying)) break;
      const part = made[name];
      if (typeof part === 'object' && part !== null) made[name] = copyPart(part, value, made, copying);
    }
    return made;
  }

  const kind: unknown = Object.getPrototypeOf(value);
  if (value instanceof Date && kind === Date.prototype) return new Date(value.getTime());
  if (Array.isArray(value) && kind === Array.prototype && affords(value.length, copying)) {
    const made: unknown[] = [];
    copying.copies?.set(value, made);
    for (const part of value) made.push(copyPart(part, value, made, copying));
    return made;
  }
  return copyOther(value, kind, copying);
}

function copyOther(value: object, kind: unknown, copying: Copying): unknown {
  if (value instanceof Map && kind === Map.prototype && affords(value.size, copying)) {
    const made = new Map<unknown, unknown>();
    copying.copies?.set(value, made);
    // A key that is an object is found by its identity, so it stays.
    for (const [key, part] of value) made.set(key, copyPart(part, value, made, copying));
    return made;
  }
  if (value instanceof Set && kind === Set.prototype && affords(value.size, copying)) return new Set(value);
  if (ArrayBuffer.isView(value) && affords(value.byteLength / 64, copying)) {
    return Buffer.isBuffer(value) ? Buffer.from(value) : structuredClone(value);
  }
  if (kind === null) {
    const made: Record<string, unknown> = Object.create(null);
    copying.copies?.set(value, made);
    for (const [name, part] of Object.entries(value)) {
      if (affords(1, copying)) made[name] = copyPart(part, value, made, copying);
    }
    return made;
  }
  copying.whole = false;
  return value;
}

function copyPart(part: unknown, holder: object, holderCopy: object, copying: Copying): unknown {
  if (typeof part !== 'object' || part === null) return part;
  if (part instanceof Date) return copy(part, copying);
  const copies = (copying.copies ??= new Map<object, unknown>().set(holder, holderCopy));
  if (!copies.has(part)) copies.set(part, copy(part, copying));
  return copies.get(part);
}

/** A method or a getter may keep its state where no copy reaches. */
function holdsOnlyData(value: object, copying: Copying): boolean {
  const names = Reflect.ownKeys(value);
  if (names.length > copying.left) return false;
  return names.every((name) => {
    const { enumerable, writable, value: part } = Object.getOwnPropertyDescriptor(value, name)!;
    return enumerable && writable && typeof part !== 'function';
  });
}

function affords(values: number, copying: Copying): boolean {
  if (values > copying.left) return (copying.whole = false);
  copying.left -= values;
  return true;
}
