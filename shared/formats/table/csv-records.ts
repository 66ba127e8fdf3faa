import { MORE, type Framing } from '../bytes/framing.ts';
import { Finder, Lines } from '../bytes/lines.ts';
import { LIMITS } from '../limits.ts';
import type { Dialect, Table } from '../reading.ts';

const QUOTE = 34;
const SPACE = 32;
const BROKEN = -3;

/**
 * The grammar of delimited text, for cutting and for parsing alike, so that the two agree on where a record ends.
 * It is RFC 4180, and where a file breaks that, the damage stops at the end of the line.
 */
export class CsvRecords {
  /** Whether the record just read has a quote that never closes. */
  unclosed = false;
  /** The line breaks inside the record just read. */
  innerBreaks = 0;

  readonly #text: string;
  readonly #final: boolean;
  readonly #dialect: Dialect;
  readonly #width: number | undefined;
  readonly #lines: Lines;
  readonly #quotes: Finder;
  readonly #delimiters: Finder;
  #count = 0;

  constructor(text: string, final: boolean, dialect: Dialect, width?: number) {
    this.#text = text;
    this.#final = final;
    this.#dialect = dialect;
    this.#width = width;
    this.#lines = new Lines(text, final);
    this.#quotes = new Finder(text, '"');
    this.#delimiters = new Finder(text, dialect.delimiter);
  }

  /** Returns where the next record starts, or `MORE`. Fills `cells` when it is given. */
  read(start: number, cells?: string[]): number {
    this.unclosed = false;
    this.innerBreaks = 0;
    const lineEnd = this.#lines.end(start);
    const nextLine = this.#lines.after(lineEnd);
    if (nextLine === MORE) return MORE;

    if (!this.#dialect.quotes || this.#quotes.next(start) >= lineEnd) {
      if (cells) for (let at = start; at <= lineEnd;) at = this.#bare(at, lineEnd, cells) + 1;
      return nextLine;
    }

    const end = this.#fields(start, true, cells);
    if (end === lineEnd) return nextLine;
    if (end === MORE || (end !== BROKEN && this.#lines.after(end) === MORE)) return MORE;
    if (end !== BROKEN && !this.#swallowsRows(end)) {
      this.innerBreaks = this.#lines.count(start, end);
      return this.#lines.after(end);
    }
    if (cells) cells.length = 0;
    this.#fields(start, false, cells);
    return nextLine;
  }

  /** The index of the record's line end, `MORE`, or `BROKEN` when a quote leaves the line and does not close. */
  #fields(start: number, maySpan: boolean, cells?: string[]): number {
    const text = this.#text;
    let lineEnd = this.#lines.end(start);
    this.#count = 0;

    for (let at = start; at <= lineEnd; at += 1) {
      this.#count += 1;
      const open = this.#pastSpaces(at);
      if (text.charCodeAt(open) !== QUOTE) {
        at = this.#bare(at, lineEnd, cells);
        continue;
      }
      const close = this.#closingQuote(open);
      const after = Math.min(this.#pastSpaces(close + 1), text.length);
      const endsField = after === this.#lines.end(after) || text[after] === this.#dialect.delimiter;

      if (close >= lineEnd && maySpan) {
        // Stray quotes can chain every line to the next, and following the chain from each line would be quadratic.
        if (close - start > LIMITS.recordBytes || this.#count > 2 * (this.#width ?? LIMITS.columns)) return BROKEN;
        if (after === text.length && !this.#final) return MORE;
        if (close === text.length || !endsField) return BROKEN;
        lineEnd = this.#lines.end(after);
      }
      if (close < lineEnd && endsField) {
        cells?.push(text.slice(open + 1, close).replaceAll('""', '"'));
        at = after;
      } else {
        at = this.#stray(open, lineEnd, cells);
      }
    }
    return lineEnd;
  }

  #bare(start: number, lineEnd: number, cells?: string[]): number {
    const end = Math.min(this.#delimiters.next(start), lineEnd);
    const padding = this.#dialect.padded && this.#text.charCodeAt(start) === SPACE ? 1 : 0;
    cells?.push(this.#text.slice(start + padding, end));
    return end;
  }

  /** A field that starts with a quote, and is not quoted by the rules. */
  #stray(open: number, lineEnd: number, cells?: string[]): number {
    const end = Math.min(this.#delimiters.next(open), lineEnd);
    const field = this.#text.slice(open, end);
    const isOdd = field.split('"').length % 2 === 0;
    const isWrapped = field.length > 1 && field.endsWith('"');
    const inner = field.slice(1, -1);

    if (isWrapped && !/(?<!\\)"/.test(inner)) cells?.push(inner.replaceAll('\\"', '"'));
    // The outer quotes of "5" nail" and "say "hi" now" wrap the field; those of "A" or "B" belong to the text.
    else if (isWrapped && (isOdd || /^[^"]* "/.test(inner))) cells?.push(inner);
    else cells?.push(field);
    if (isOdd && !isWrapped) this.unclosed = true;
    return end;
  }

  /** A record of the wrong width whose last line is a whole row was closed by an inch mark further down. */
  #swallowsRows(end: number): boolean {
    if (this.#width === undefined || this.#count === this.#width) return false;
    let lastLine = end;
    while (!'\r\n'.includes(this.#text.charAt(lastLine - 1))) lastLine -= 1;
    const { unclosed } = this;
    this.#fields(lastLine, false);
    this.unclosed = unclosed;
    return this.#count === this.#width;
  }

  #closingQuote(open: number): number {
    let index = this.#quotes.next(open + 1);
    while (this.#text.charCodeAt(index + 1) === QUOTE) index = this.#quotes.next(index + 2);
    return index;
  }

  #pastSpaces(from: number): number {
    let index = from;
    if (this.#dialect.delimiter !== ' ') while (this.#text.charCodeAt(index) === SPACE) index += 1;
    return index;
  }
}

export function csvFraming(dialect: Dialect, { width }: Table): Framing {
  return (text, final) => {
    const records = new CsvRecords(text, final, dialect, width);
    return (start) => records.read(start);
  };
}
