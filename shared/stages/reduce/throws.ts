import type { KeyId } from '../../records/keys.ts';
import { wholeCopy } from '../../records/own-copy.ts';

/** A total of this many values is cheap enough to copy for each record. */
const SMALL_TOTAL = 64;
/** For all larger totals of one pass together, so that many bad records do not make it quadratic. */
const MOST_COPIED = 2_000_000;
const MOST_MISSES = 10;

/**
 * `add` may change a total and then throw. No total is copied until it has thrown, so that other reducers pay nothing.
 * The pass is then made again, and this holds what the earlier ones found.
 */
export class Throws {
  /** By the record's number in the input. */
  readonly #errors = new Map<number, unknown>();
  readonly #keys = new Set<KeyId>();
  /** The keys whose totals have been too large to copy for each record. */
  readonly #large = new Set<KeyId>();
  #repeats = false;
  #mayCopy = MOST_COPIED;

  note(record: number, key: KeyId, error: unknown): void {
    this.#errors.set(record, error);
    this.#keys.add(key);
  }

  repeatPass(): void {
    this.#repeats = true;
    this.#mayCopy = MOST_COPIED;
    this.#large.clear();
  }

  /**
   * The total to add a record to: a copy, where `add` may throw. A record that threw is tried again, because a spoiled
   * total may have been the cause. When there can be no copy, its error stands and is thrown from here.
   */
  totalFor(record: number, key: KeyId, total: unknown): unknown {
    if (!this.#repeats || !this.#keys.has(key)) return total;
    const threw = this.#errors.has(record);
    if (!this.#large.has(key) || (threw && this.#mayCopy > 0)) {
      const { copied, cost } = wholeCopy(total, threw ? Math.max(SMALL_TOTAL, this.#mayCopy) : SMALL_TOTAL);
      if (threw) this.#mayCopy -= cost;
      if (copied) return copied.value;
      // To find that a total is past what is left can itself take as long as a copy.
      if (threw && this.#large.has(key)) this.#mayCopy -= MOST_COPIED / MOST_MISSES;
      this.#large.add(key);
    }
    if (threw) throw this.#errors.get(record);
    return total;
  }
}
