import { quoted } from '../quoted.ts';

export interface Witness {
  line: number;
  text: string;
}

export const cited = ({ line, text }: Witness) => `${quoted(text)} on line ${line}`;

/** Counts the values of a column that can be read in only one way, for each way. */
export class Poll<Choice> {
  /** The first value that means something different each way. */
  ambiguous: Witness | undefined;
  readonly #votes = new Map<Choice, { choice: Choice; count: number; first: Witness }>();

  vote(choice: Choice, witness: Witness): void {
    const votes = this.#votes.get(choice) ?? { choice, count: 0, first: witness };
    votes.count += 1;
    this.#votes.set(choice, votes);
  }

  get isEmpty(): boolean {
    return this.#votes.size === 0;
  }

  /** The choices, most voted for first. */
  get ranking() {
    return [...this.#votes.values()].sort((a, b) => b.count - a.count);
  }

  /**
   * Two values that contradict each other, unless one side is a few slips. Slips are rejected row by row, but a
   * real mixture would have its ambiguous values misread, so with any of those the winner needs nine votes in ten.
   */
  get conflict(): [Witness, Witness] | undefined {
    const [winner, second] = this.ranking;
    if (!winner || !second) return undefined;
    const isClear = this.ambiguous ? winner.count >= second.count * 9 : winner.count > second.count;
    return isClear ? undefined : [winner.first, second.first];
  }
}
