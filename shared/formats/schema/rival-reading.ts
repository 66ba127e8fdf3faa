import type { Witness } from './poll.ts';

/** Tells whether a column's numbers also fit another reading than the one that they get. */
export class RivalReading {
  #seen = 0;
  #fitting = 0;
  #first: Witness | undefined;
  readonly #slips: number;

  /** @param slips how many values may not fit, however short the column is */
  constructor(slips = 0) {
    this.#slips = slips;
  }

  /** @param isLikely whether the other reading of this value, if it fits, is one that a file may well mean */
  see(witness: Witness, fits: boolean, isLikely = true): void {
    this.#seen += 1;
    if (fits) this.#fitting += 1;
    if (fits && isLikely) this.#first ??= witness;
  }

  /** A value to cite, if nine in ten fit: a few slips do not rule a reading out. */
  get witness(): Witness | undefined {
    return this.#seen - this.#fitting <= Math.max(this.#slips, this.#seen / 10) ? this.#first : undefined;
  }
}
