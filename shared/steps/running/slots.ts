/** A stage's `inFlight`. Each record under way has a slot, and the parts of a flatMap share those that are left. */
export class Slots {
  #free: number;
  readonly #takers = new Set<() => boolean>();

  constructor(free: number) {
    this.#free = free;
  }

  /** Hands slots to `take`, now and as they come free, until it gives false. */
  offerTo(take: () => boolean): void {
    this.#takers.add(take);
    this.#handOut();
  }

  /** Takes slots for records, which come before parts. */
  reserve(count: number): void {
    this.#free -= count;
  }

  release(): void {
    this.#free++;
    this.#handOut();
  }

  #handOut(): void {
    for (const take of this.#takers) {
      while (this.#free > 0 && this.#takers.has(take)) {
        this.#free--;
        if (take()) continue;
        this.#free++;
        this.#takers.delete(take);
      }
      if (this.#free === 0) return;
    }
  }
}
