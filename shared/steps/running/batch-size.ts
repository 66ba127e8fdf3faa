/** Neighbouring sizes differ by about this factor. */
const RUNG = Math.SQRT2;
/** How much the latest call counts in a size's throughput. A neighbour is tried seldom, so its past says less. */
const LATEST_WEIGHT = { best: 0.3, neighbour: 0.7 };
/** One batch in this many tries a neighbour of the best size, so that the size follows a service that changes. */
const PROBE_EVERY = 6;

/** Climbs from `min` towards the batch size with the most records a second. */
export class BatchSize {
  readonly #sizes: number[] = [];
  readonly #throughput = new Map<number, number>();
  #best = 0;
  #measured = 0;

  constructor({ min, max }: { min: number; max: number }) {
    for (let size = min; size < max; size = Math.max(size + 1, Math.round(size * RUNG))) this.#sizes.push(size);
    this.#sizes.push(max);
  }

  /** The size for the next batch. */
  get next(): number {
    const [best, ...neighbours] = this.#around();
    const untried = [best!, ...neighbours].find((size) => !this.#throughput.has(size));
    const probe = this.#measured % PROBE_EVERY === 0 ? (this.#measured / PROBE_EVERY) % neighbours.length : NaN;
    return untried ?? neighbours[probe] ?? best!;
  }

  /** Notes how many records a full batch of this size got done, and how long it took. */
  note(size: number, done: number, ms: number): void {
    const rate = done / Math.max(ms, Number.EPSILON);
    const earlier = this.#throughput.get(size) ?? rate;
    const weight = LATEST_WEIGHT[size === this.#sizes[this.#best] ? 'best' : 'neighbour'];
    this.#throughput.set(size, earlier + (rate - earlier) * weight);
    this.#measured++;

    const rateOf = (each: number) => this.#throughput.get(each) ?? -1;
    const [fastest] = this.#around().sort((a, b) => rateOf(b) - rateOf(a));
    this.#best = this.#sizes.indexOf(fastest!);
    for (const each of this.#throughput.keys()) if (!this.#around().includes(each)) this.#throughput.delete(each);
  }

  /** The best size, then the next larger and the next smaller where there are any. */
  #around(): number[] {
    return [0, 1, -1].flatMap((step) => this.#sizes[this.#best + step] ?? []);
  }
}
