import { KeyTypes } from '../../records/key-types.ts';
import { asKey, holdsNull, keyId, keyText, shownKey, type Key, type KeyId } from '../../records/keys.ts';

/** What a lookup finds values in. */
export interface Table<Value = unknown> {
  get(key: Key): Value | undefined;
  /** Whether it holds anything under a blank key. Unlike `get`, it never throws. */
  hasBlank(key: Key): boolean;
  /** Finds by a value that is no key, such as an object. */
  getOther?(value: unknown): Value | undefined;
  /** A cell of a file does not tell empty text from no value. */
  readonly emptyIsBlank?: boolean;
  readonly types: Pick<KeyTypes, 'clash'>;
}

/** Finds the entries of a user's map by the value of their keys. The map is read as it is now, since code may add to it. */
export class MapTable<Value> implements Table<Value> {
  readonly #map: ReadonlyMap<unknown, Value>;
  #index: { size: number; types: KeyTypes; keys: Map<KeyId, unknown> } | undefined;

  constructor(map: ReadonlyMap<unknown, Value>) {
    this.#map = map;
  }

  get(key: Key): Value | undefined {
    const found = this.#map.get(key);
    if (found !== undefined || typeof key === 'string') return found;
    if (typeof key === 'number') return Number.isInteger(key) ? this.#map.get(BigInt(key)) : undefined;
    if (key === null) return this.#map.get(undefined);
    if (typeof key !== 'object') return this.#map.get(keyId(key));

    if (this.#index?.size !== this.#map.size) this.#index = undefined;
    const own = this.#indexed().keys.get(keyId(key));
    return own === undefined ? undefined : this.#map.get(own);
  }

  hasBlank(key: Key): boolean {
    return this.get(key) !== undefined;
  }

  getOther(value: unknown): Value | undefined {
    return this.#map.get(value);
  }

  get types(): KeyTypes {
    return this.#indexed().types;
  }

  #indexed() {
    // A map that keeps growing is not gone through again for each miss.
    if (this.#index && this.#map.size <= 2 * this.#index.size) return this.#index;
    const index = { size: this.#map.size, types: new KeyTypes(), keys: new Map<KeyId, unknown>() };
    // A stand-in for a map may have nothing but `get`.
    for (const own of this.#map.keys?.() ?? []) {
      const key = asKey(own);
      if (key === undefined || key === null) continue;
      index.types.add(key);
      if (typeof key === 'object') index.keys.set(keyId(key), own);
    }
    return (this.#index = index);
  }
}

/** The names of properties are text, so a key is taken as text. Through a map, so that "constructor" finds nothing. */
export function objectTable(object: object): Table {
  const byName = new MapTable(new Map<string, unknown>(Object.entries(object)));
  const get = (key: unknown) => byName.get(key instanceof Date && asKey(key) ? keyText(key) : String(key));
  return {
    get,
    getOther: get,
    hasBlank: (key) => get(key) !== undefined,
    // Only a date has several ways to be written.
    types: { clash: (key) => (key instanceof Date ? byName.types.clash(key) : undefined) },
  };
}

/** The rows of a file. Many of them may have a blank key, which is a fault only once a lookup matches it. */
export class FileRows<Row> implements Table<Row> {
  readonly emptyIsBlank = true;
  readonly types = new KeyTypes();
  readonly #rows = new Map<KeyId, Row>();
  readonly #repeatedBlanks = new Map<KeyId, string>();

  add(key: Key, row: Row, line: number): void {
    const id = keyId(key);
    const isBlank = key === '' || holdsNull(key);
    if (!isBlank) this.types.add(key);
    if (!this.#rows.has(id)) return void this.#rows.set(id, row);

    const repeat = `line ${line} repeats the key ${shownKey(key)}.`;
    if (!isBlank) throw new Error(repeat);
    if (!this.#repeatedBlanks.has(id)) this.#repeatedBlanks.set(id, repeat);
  }

  get(key: Key): Row | undefined {
    const id = keyId(key);
    if (this.#repeatedBlanks.has(id)) throw new Error(`In the table, ${this.#repeatedBlanks.get(id)}`);
    return this.#rows.get(id);
  }

  hasBlank(key: Key): boolean {
    return this.#rows.has(keyId(key));
  }
}
