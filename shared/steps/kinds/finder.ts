import { ONE_TYPE } from '../../records/key-types.ts';
import { asKey, holdsNull } from '../../records/keys.ts';
import type { Attempt } from '../running/attempt.ts';
import type { Table } from './tables.ts';

const BLANK_ADVICE = "Set blankKey to 'match' if a blank key is meant to find that, or to 'missing' if it is not.";

/** One lookup's rules for what a key finds, and its warnings. */
export class Finder {
  readonly #where: string;
  readonly #into: string;
  readonly #blankKey: 'missing' | 'match' | undefined;

  constructor(where: string, into: string, blankKey: 'missing' | 'match' | undefined) {
    this.#where = where;
    this.#into = into;
    this.#blankKey = blankKey;
  }

  find<Value>(table: Table<Value>, given: unknown, attempt: Attempt): Value | undefined {
    const key = asKey(given);
    if (key === undefined) {
      const other = table.getOther?.(given);
      if (other === undefined && typeof given === 'object')
        this.#doubt(attempt, 'was not found for an object that is no key', 'For a key of several parts, give a list.');
      return other;
    }
    if (this.#blankKey !== 'match' && (holdsNull(key) || (key === '' && table.emptyIsBlank))) {
      if (this.#blankKey === undefined && table.hasBlank(key))
        this.#doubt(attempt, 'has an entry with a blank key, which no blank key was matched with', BLANK_ADVICE);
      return undefined;
    }
    const found = table.get(key);
    const clash = found === undefined && table.types.clash(key);
    if (clash) this.#doubt(attempt, `is looked up by ${clash.given}, but its key is ${clash.held}`, ONE_TYPE);
    return found;
  }

  /** A function may have an answer of its own for a blank key. */
  ask<Key>(find: (key: Key, attempt: Attempt) => unknown, given: Key, attempt: Attempt): unknown {
    const key = asKey(given);
    if (this.#blankKey === 'match' || key === undefined || !holdsNull(key)) return find(given, attempt);
    if (this.#blankKey === 'missing') return undefined;
    return Promise.resolve(find(given, attempt)).then((found) => {
      if (found !== undefined) this.#doubt(attempt, 'was found for a blank key', BLANK_ADVICE);
      return found;
    });
  }

  #doubt(attempt: Attempt, finding: string, advice: string): void {
    attempt.doubt({ finding: `${this.#where}: "${this.#into}" ${finding}`, advice });
  }
}
