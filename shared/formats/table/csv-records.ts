import { MORE, type Framing } from '../bytes/framing.ts';
import { Finder, Lines } from '../bytes/lines.ts';
import { LIMITS } from '../limits.ts';
import type { Dialect, Table } from '../reading.ts';
import { bareUnescaped, isEscaped, unescaped } from './backslashes.ts';
import { strayField } from './stray-field.ts';
import { judgeSpan, type Verdict } from './swallowed-rows.ts';

const SPACE = 32;
const BROKEN = -3;
/** A quoted field with nothing in it that calls for quotes. */
export const NEEDLESS_QUOTES = /(?:^|[,;|\t])"[^",;|\t\r\n]*"(?:$|[,;|\t])/;

export const quoteOf = ({ singleQuotes }: Dialect) => (singleQuotes ? "'" : '"');

/**
 * The grammar of delimited text, for cutting and for parsing alike, so that the two agree on where a record ends.
 * It is RFC 4180, and where a file breaks that, the damage stops at the end of the line.
 */
export class CsvRecords {
  /** Whether the record just read has a quote that never closes. */
  unclosed = false;
  /** Whether it has any quote where the rules allow none. */
  strayed = false;
  /** Whether it has a value whose lines could also be rows. */
  doubtful = false;
  /** The line breaks inside the record just read. */
  innerBreaks = 0;

  readonly #text: string;
  readonly #final: boolean;
  readonly #dialect: Dialect;
  readonly #width: number | undefined;
  readonly #lines: Lines;
  readonly #quotes: Finder;
  readonly #delimiters: Finder;
  readonly #quote: string;
  readonly #quoteCode: number;
  readonly #delimiterCode: number;
  readonly #step: number;
  readonly #escapes: boolean;
  #count = 0;
  /** Whether a field of the record is not in quotes. */
  #hasBare = false;
  /** The first field of the record that leaves its line: its column, and the indexes of its quotes. */
  #span: { column: number; open: number; close: number } | undefined;

  constructor(text: string, final: boolean, dialect: Dialect, width?: number) {
    this.#text = text;
    this.#final = final;
    this.#dialect = dialect;
    this.#width = width;
    this.#lines = new Lines(text, final);
    this.#quotes = new Finder(text, quoteOf(dialect));
    this.#delimiters = new Finder(text, dialect.delimiter);
    this.#quote = quoteOf(dialect);
    this.#quoteCode = this.#quote.charCodeAt(0);
    this.#delimiterCode = dialect.delimiter.charCodeAt(0);
    this.#step = dialect.delimiter.length;
    this.#escapes = dialect.escape === 'backslash';
  }

  /** Returns where the next record starts, or `MORE`. Fills `cells` when it is given. */
  read(start: number, cells?: string[]): number {
    this.unclosed = this.strayed = this.doubtful = false;
    this.innerBreaks = 0;
    const lineEnd = this.#lines.end(start);
    const nextLine = this.#lines.after(lineEnd);
    if (nextLine === MORE) return MORE;

    if (!this.#dialect.quotes || this.#quotes.next(start) >= lineEnd) {
      if (cells) for (let at = start; at <= lineEnd;) at = this.#bare(at, lineEnd, cells) + this.#step;
      return nextLine;
    }

    this.#span = undefined;
    const end = this.#fields(start, true, cells);
    if (end === lineEnd) return nextLine;
    if (end === MORE || (end !== BROKEN && this.#lines.after(end) === MORE)) return MORE;
    const verdict = end === BROKEN ? 'rows' : this.#judge(start, end);
    if (verdict !== 'rows') {
      this.doubtful = verdict === 'either';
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
    this.#hasBare = false;

    for (let at = start; at <= lineEnd; at += this.#step) {
      this.#count += 1;
      const open = text.charCodeAt(at) === SPACE ? this.#pastSpaces(at) : at;
      if (text.charCodeAt(open) !== this.#quoteCode) {
        this.#hasBare = true;
        at = this.#bare(at, lineEnd, cells);
        if (cells && this.#quotes.next(open) < at) this.strayed = true;
        continue;
      }
      const close = this.#escapes ? this.#unescapedQuote(open) : this.#closingQuote(open);
      if (close < lineEnd && this.#isDelimiter(close + 1)) {
        cells?.push(this.#unquoted(text.slice(open + 1, close)));
        at = close + 1;
        continue;
      }
      const after = Math.min(this.#pastSpaces(close + 1), text.length);
      const endsField = this.#isDelimiter(after) || after === this.#lines.end(after);

      if (close >= lineEnd && maySpan) {
        // Stray quotes can chain every line to the next, and following the chain from each line would be quadratic.
        if (close - start > LIMITS.recordBytes || this.#count > 2 * (this.#width ?? LIMITS.columns)) return BROKEN;
        if (after + this.#step > text.length && !this.#final) return MORE;
        if (close === text.length || !endsField) return BROKEN;
        lineEnd = this.#lines.end(after);
        this.#span ??= { column: this.#count - 1, open, close };
      }
      if (close < lineEnd && endsField) {
        cells?.push(this.#unquoted(text.slice(open + 1, close)));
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
    if (cells) {
      const cell = this.#text.slice(start + padding, end);
      cells.push(this.#escapes ? bareUnescaped(cell, this.#quote) : cell);
    }
    return end;
  }

  #unquoted(inner: string): string {
    const quote = this.#quote;
    if (this.#escapes && inner.includes('\\')) return unescaped(inner, quote);
    return inner.includes(quote) ? inner.replaceAll(quote + quote, quote) : inner;
  }

  #isDelimiter(at: number): boolean {
    if (this.#text.charCodeAt(at) !== this.#delimiterCode) return false;
    return this.#step === 1 || this.#text.startsWith(this.#dialect.delimiter, at);
  }

  #stray(open: number, lineEnd: number, cells?: string[]): number {
    const end = Math.min(this.#delimiters.next(open), lineEnd);
    const { value, isUnclosed } = strayField(this.#text.slice(open, end), this.#quote, this.#dialect.escape !== 'none');
    cells?.push(value);
    this.strayed = this.#hasBare = true;
    if (isUnclosed) this.unclosed = true;
    return end;
  }

  /** Whether a record of several lines is one, or is rows between a stray quote and an inch mark further down. */
  #judge(start: number, end: number): Verdict {
    const [width, span] = [this.#width, this.#span];
    if (width === undefined || span === undefined) return 'value';
    const fits = this.#count === width;
    const isSuspect =
      this.#dialect.wary === true && width > 1 && this.#holdsDelimiters(span.open, span.close, width - 1);
    if (fits && !isSuspect) return 'value';
    // A program that quotes every field knows the rules, unless each of them has its own reason for quotes.
    const isAllQuoted = fits && !this.#hasBare;
    if (isAllQuoted && NEEDLESS_QUOTES.test(this.#text.slice(start, end))) return 'value';
    // Such a record could pass for a row that leaves out its last fields.
    if (isSuspect && this.#count < width && this.#lineAlone(start) === width) return 'rows';

    let lastLine = end;
    while (!'\r\n'.includes(this.#text.charAt(lastLine - 1))) lastLine -= 1;
    if (this.#lineAlone(lastLine) !== width) return 'value';
    if (!fits) return 'rows';

    const lines: string[][] = [];
    for (let at = start; at < end; at = this.#lines.end(at) + 1) {
      const cells: string[] = [];
      if (this.#lines.end(at) > at && this.#lineAlone(at, cells) > 0) lines.push(cells);
    }
    const verdict = judgeSpan(lines, span.column, this.#quote, this.#dialect);
    return isAllQuoted && verdict === 'rows' ? 'either' : verdict;
  }

  /** Lines that are rows have a row's worth of delimiters between the quotes, as few values do. */
  #holdsDelimiters(open: number, close: number, count: number): boolean {
    const isSpaced = this.#dialect.padded || this.#text.charCodeAt(open - 1) === SPACE || this.#isDelimiter(open + 1);
    let found = 0;
    for (let at = this.#delimiters.next(open); at < close; at = this.#delimiters.next(at + this.#step)) {
      // Prose has a space after its commas.
      if (isSpaced || this.#text.charCodeAt(at + this.#step) !== SPACE) found += 1;
      if (found === count) return true;
    }
    return false;
  }

  /** How many fields a line has by itself. What is known of the record stays as it is. */
  #lineAlone(start: number, cells?: string[]): number {
    const { unclosed, strayed } = this;
    this.#fields(start, false, cells);
    this.unclosed = unclosed;
    this.strayed = strayed;
    return this.#count;
  }

  #closingQuote(open: number): number {
    let index = this.#quotes.next(open + 1);
    while (this.#text.charCodeAt(index + 1) === this.#quoteCode) index = this.#quotes.next(index + 2);
    return index;
  }

  #unescapedQuote(open: number): number {
    const text = this.#text;
    for (let index = this.#quotes.next(open + 1); ;) {
      if (index < text.length && isEscaped(text, index)) index = this.#quotes.next(index + 1);
      else if (text.charCodeAt(index + 1) === this.#quoteCode) index = this.#quotes.next(index + 2);
      else return index;
    }
  }

  #pastSpaces(from: number): number {
    let index = from;
    if (this.#delimiterCode !== SPACE) while (this.#text.charCodeAt(index) === SPACE) index += 1;
    return index;
  }
}

export function csvFraming(dialect: Dialect, { width }: Table): Framing {
  const framing: Framing = (text, final) => {
    const records = new CsvRecords(text, final, dialect, width);
    return (start) => records.read(start);
  };
  framing.byLine = dialect.quotes ? { quote: quoteOf(dialect), escapes: dialect.escape === 'backslash' } : {};
  return framing;
}
