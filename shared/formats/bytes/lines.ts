import { MORE, type Framing } from './framing.ts';

/** Finds a character again and again, without searching the same stretch twice. */
export class Finder {
  readonly #text: string;
  readonly #character: string;
  #from = 0;
  #found = -1;

  constructor(text: string, character: string) {
    this.#text = text;
    this.#character = character;
  }

  /** The next index of the character, or the text's length. */
  next(from: number): number {
    if (from > this.#found || from < this.#from) {
      const index = this.#text.indexOf(this.#character, from);
      this.#from = from;
      this.#found = index < 0 ? this.#text.length : index;
    }
    return this.#found;
  }
}

/** The lines of a text, ended by LF, CRLF, CR or any mix of them. */
export class Lines {
  readonly #text: string;
  readonly #final: boolean;
  readonly #feeds: Finder;
  readonly #returns: Finder;

  /** `final` says that no more text follows. */
  constructor(text: string, final = true) {
    this.#text = text;
    this.#final = final;
    this.#feeds = new Finder(text, '\n');
    this.#returns = new Finder(text, '\r');
  }

  /** The index of the next line break, or the text's length. */
  end(from: number): number {
    return Math.min(this.#feeds.next(from), this.#returns.next(from));
  }

  /** Where the line after this end starts. A CR at the very end may yet turn out to be a CRLF. */
  after(end: number): number {
    const { length } = this.#text;
    if (end === length) return this.#final ? length : MORE;
    if (this.#text.charCodeAt(end) === 10) return end + 1;
    if (end + 1 === length) return this.#final ? length : MORE;
    return this.#text.charCodeAt(end + 1) === 10 ? end + 2 : end + 1;
  }

  /** The line breaks from `start` up to `stop`. */
  count(start: number, stop: number): number {
    let breaks = 0;
    if (this.#returns.next(start) >= stop) {
      for (let end = this.#feeds.next(start); end < stop; end = this.#feeds.next(end + 1)) breaks += 1;
      return breaks;
    }
    for (let end = this.end(start); end < stop; end = this.end(end + 1)) {
      if (this.#text.charCodeAt(end) === 10 || this.#text.charCodeAt(end + 1) !== 10) breaks += 1;
    }
    return breaks;
  }
}

export const lineFraming: Framing = (text, final) => {
  const lines = new Lines(text, final);
  return (start) => lines.after(lines.end(start));
};
lineFraming.byLine = {};
