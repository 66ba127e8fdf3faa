import type { Doubt } from './doubts.ts';
import { typeOfKey, type Key, type KeyType } from './keys.ts';

const NAMES: Record<KeyType, string> = {
  null: 'null',
  boolean: 'a boolean',
  number: 'a number',
  date: 'a date',
  text: 'text',
  list: 'a list',
};

export const ONE_TYPE = 'Keys of different types are never equal. Convert one of them, as with Number() or String().';

export function nameOfType(key: Key): string {
  return NAMES[typeOfKey(key)];
}

/** The type that this text would have, had a schema read it. */
function typeSpelledBy(text: string): KeyType | undefined {
  if (text === 'true' || text === 'false') return 'boolean';
  // Most text starts with a letter, and needs no pattern.
  if (text.charCodeAt(0) > '9'.charCodeAt(0)) return undefined;
  if (/^-?\d+(\.\d+)?$/.test(text)) return 'number';
  return /^\d{4}-\d\d-\d\d(T|$)/.test(text) ? 'date' : undefined;
}

/** The types that some keys have, and those of each part of a list. Null goes with every type. */
export class KeyTypes {
  readonly #types = new Set<KeyType>();
  readonly #spelled = new Set<KeyType>();
  readonly #parts: KeyTypes[] = [];

  add(key: Key): void {
    if (key === null) return;
    this.#types.add(typeOfKey(key));
    const spelled = typeof key === 'string' && typeSpelledBy(key);
    if (spelled) this.#spelled.add(spelled);
    if (Array.isArray(key)) key.forEach((part: Key, index) => (this.#parts[index] ??= new KeyTypes()).add(part));
  }

  /** Names both types, when a key cannot be among these because of its own. */
  clash(key: Key): { given: string; held: string } | undefined {
    if (key === null || this.#types.size === 0) return undefined;
    const type = typeOfKey(key);
    const given = NAMES[type];
    if (!this.#types.has(type)) return { given, held: [...this.#types].map((each) => NAMES[each]).join(' or ') };

    // A few keys of text, such as "other", do not make "12" a likely key among numbers.
    const spelled = typeof key === 'string' && typeSpelledBy(key);
    if (spelled && this.#types.has(spelled) && !this.#spelled.has(spelled)) return { given, held: NAMES[spelled] };
    if (!Array.isArray(key)) return undefined;

    const ofPart = key.map((part: Key, index) => this.#parts[index]?.clash(part)).find(Boolean);
    return ofPart && { given: `a list with ${ofPart.given}`, held: `one with ${ofPart.held}` };
  }

  /** Warns a stage that groups by these keys when some are text that spells the type of others, as "7" beside 7. */
  doubts(stage: string): Doubt[] {
    const mixed = [...this.#spelled].filter((type) => this.#types.has(type));
    return [
      ...mixed.map((type) => ({
        finding: `Stage "${stage}" has a key that is ${NAMES[type]}, and one that is text which looks like ${NAMES[type]}`,
        advice: ONE_TYPE,
      })),
      ...this.#parts.flatMap((part) => part.doubts(stage)),
    ];
  }
}
