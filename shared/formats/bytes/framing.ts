/** The record may go on past the end of the text. */
export const MORE = -1;
/** No more records follow, whatever text does. */
export const DONE = -2;

/**
 * How a format ends its records: given a stretch of text, a function from the index at which a record starts to the
 * index at which the next one does. `final` says that no more text follows. An answer other than `MORE` must hold
 * however the text goes on, which makes a cut independent of chunk sizes.
 */
export interface Framing {
  (text: string, final: boolean): (start: number) => number;
  /** Set where a line break outside these quotes ends a record, so that one over the limit can be passed. */
  byLine?: { quote?: string; escapes?: boolean };
}

/** Thrown by a framing when there is no telling where the next record starts. */
export class Unframed extends Error {
  readonly index: number;

  constructor(index: number, message: string) {
    super(message);
    this.index = index;
  }
}
