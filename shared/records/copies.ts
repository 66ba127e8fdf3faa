import { EventEmitter } from 'node:events';
import { BlobRef } from './blob-ref.ts';

type Holder = Record<PropertyKey, unknown>;

/** How a class, or what a compiler has made of one, keeps state that a copy would lack. */
const PRIVATE_STATE = /#[\w$]|[pP]rivate(?:Field|Get|Add)|\.(?:get|set)\(this\b|\[native code\]/;
const openClasses = new WeakMap<object, boolean>();

function isOpenClass(prototype: object | null): boolean {
  if (prototype === null || prototype === Object.prototype) return true;
  let open = openClasses.get(prototype);
  if (open === undefined) {
    open = !PRIVATE_STATE.test(String(prototype.constructor)) && isOpenClass(Object.getPrototypeOf(prototype));
    openClasses.set(prototype, open);
  }
  return open;
}

const COLLECTIONS = new Set<unknown>([Object, Array, Date, Map, Set].map(({ prototype }) => prototype));

/** Whether a value can be changed, and a copy can stand in for it. A stream, a client or a promise has no copy. */
export function isCopyable(value: unknown): value is object {
  if (typeof value !== 'object' || value === null || Object.isFrozen(value)) return false;
  const prototype: object | null = Object.getPrototypeOf(value);
  if (COLLECTIONS.has(prototype) || value instanceof Uint8Array) return true;
  if (value instanceof BlobRef || value instanceof EventEmitter || !isOpenClass(prototype)) return false;
  // A function among an instance's own fields is usually bound to that instance.
  return !heldBy(value).some((held) => typeof held === 'function');
}

/** The values that an object holds directly. It calls no getter. */
export function heldBy(value: object): unknown[] {
  if (Array.isArray(value)) return value;
  if (value instanceof Map || value instanceof Set) return [...value.values()];
  if (value instanceof Uint8Array) return [];
  return Object.keys(value).map((key) => Object.getOwnPropertyDescriptor(value, key)!.value);
}

/** In values, at any depth. */
const LARGE = 200;
const ownersOfLarge = new WeakMap<object, object>();

/**
 * A copy that can be changed in place with no effect on the record. `structuredClone` would lose classes and getters,
 * and refuses a function.
 *
 * @param leaves the objects that the copy is to share with the record
 * @param owner stands for the source of the record. A large object that is met under two owners is a table that many
 * records point to, such as a lookup's. It is no record's own, and is not copied for each.
 */
export function copyOf<T>(record: T, leaves?: ReadonlySet<object>, owner?: object): T {
  const copies = new Map<object, unknown>();
  let values = 0;

  function noted<Copy>(value: object, made: Copy): Copy {
    copies.set(value, made);
    return made;
  }

  function copy(value: unknown): unknown {
    const before = values++;
    if (!isCopyable(value) || leaves?.has(value)) return value;
    if (copies.has(value)) return copies.get(value);
    if (owner && (ownersOfLarge.get(value) ?? owner) !== owner) return value;

    const made = copyByKind(value);
    if (owner && values - before > LARGE) ownersOfLarge.set(value, owner);
    return made;
  }

  function copyByKind(value: object): unknown {
    if (value instanceof Date) return noted(value, new Date(value.getTime()));
    if (value instanceof Uint8Array) return noted(value, Uint8Array.prototype.slice.call(value));
    if (Array.isArray(value)) {
      const list = noted<unknown[]>(value, value.slice());
      list.forEach((item, index) => (list[index] = copy(item)));
      return list;
    }
    if (value instanceof Map) {
      const map = noted(value, new Map<unknown, unknown>());
      for (const [key, item] of value) map.set(key, copy(item));
      return map;
    }
    if (value instanceof Set) {
      const set = noted(value, new Set<unknown>());
      for (const item of value) set.add(copy(item));
      return set;
    }
    return copyFields(value);
  }

  function copyFields(value: object): Holder {
    const made = noted<Holder>(value, Object.create(Object.getPrototypeOf(value)));
    for (const key of Reflect.ownKeys(value)) {
      const field = Object.getOwnPropertyDescriptor(value, key)!;
      if ('value' in field) field.value = copy(field.value);
      // Assigning is faster, but would call a setter of the prototype, such as `__proto__`.
      if (field.writable && field.enumerable && !(key in made)) made[key] = field.value;
      else Object.defineProperty(made, key, field);
    }
    return made;
  }

  return copy(record) as T;
}
