import iconv from 'iconv-lite';
import type { PlaceKeeper } from '../bytes/cut-records.ts';
import { decode, unitBytes, viewOf } from '../bytes/decode.ts';
import type { Encoding } from '../bytes/encoding-names.ts';
import type { Place, Shape } from '../reading.ts';
import { isNumber } from './column-kinds.ts';
import { CsvRecords } from './csv-records.ts';
import { orderUnder } from './header-order.ts';

type CsvShape = Shape & { format: 'csv' };

/** Enough of a name to tell it from most values. */
const PREFIX = 12;
const QUOTE = 34;

const escaped = (text: string) => text.replace(/[^A-Za-z\d]/g, (mark) => `\\u${hex(mark)}`);
const hex = (mark: string) => mark.charCodeAt(0).toString(16).padStart(4, '0');

/** A pattern for the start of any of the names, as it looks in undecoded bytes. */
function namesPattern(header: string[], encoding: Encoding, delimiter: string): string {
  const viewed = (text: string) => escaped(viewOf(iconv.encode(text, encoding), encoding));
  const patterns = header.flatMap((name) => {
    const letters = Array.from(name.replace(/[\s_.-]/g, ''));
    const start = letters.slice(0, PREFIX).map((letter) => {
      const cases = new Set([letter, letter.toLowerCase(), letter.toUpperCase()].map(viewed));
      return letter < '\x80' ? escaped(letter) : `(?:${[...cases].join('|')})`;
    });
    const end = letters.length > PREFIX ? '' : `[ _.-]*(?:["'\\r\\n]|${escaped(delimiter)})`;
    return start.length === 0 ? [] : start.join('[ _.-]?') + end;
  });
  return `(?:${viewed('\ufeff')}|[\\x1a "'])*(?:${[...new Set(patterns)].join('|') || '(?!)'})`;
}

/** Which bytes a gap or a header can start with. Most rows are passed on their first, without any pattern. */
function initialsOf(header: string[], encoding: Encoding, delimiter: string): Uint8Array {
  const letters = header.map((name) => Array.from(name.replace(/[\s_.-]/g, ''))[0] ?? ' ');
  const cased = letters.flatMap((letter) => [letter, letter.toLowerCase(), letter.toUpperCase()]);
  const initials = new Uint8Array(256);
  for (const text of [...new Set(cased), delimiter, '\ufeff', '\x1a', ' ', '"', "'", '\r', '\n']) {
    initials[viewOf(iconv.encode(text, encoding), encoding).charCodeAt(0) & 0xff] = 1;
  }
  return initials;
}

/**
 * Notices the header of a second table, or of a file that was appended, while a table is cut. Only the cutter sees
 * all rows in order, so it tells each segment which header it stands under.
 */
export class LaterHeaders implements PlaceKeeper {
  readonly #shape: CsvShape;
  readonly #startsWithName: RegExp;
  readonly #hasName: RegExp;
  readonly #gap: RegExp;
  readonly #initials: Uint8Array;
  readonly #firstOrder: string;
  #section: Pick<Place, 'headerLine' | 'order'> | undefined;
  #afterGap: boolean;
  #isGap = false;
  #order = '';

  constructor(shape: CsvShape, { afterGap = false, ...section }: Place = {}) {
    const { table, dialect, encoding } = shape;
    const names = namesPattern(table.header, encoding, dialect.delimiter);
    this.#shape = shape;
    this.#startsWithName = new RegExp(`(?:${escaped(dialect.delimiter)})?${names}`, 'iy');
    this.#hasName = new RegExp(`(?:^|${escaped(dialect.delimiter)})${names}`, 'i');
    this.#gap = new RegExp(`[ ${escaped(dialect.delimiter)}]*[\\r\\n]`, 'y');
    this.#initials = initialsOf(table.header, encoding, dialect.delimiter);
    this.#firstOrder = [...table.header.keys()].join();
    this.#section = section.order === undefined ? undefined : section;
    this.#afterGap = afterGap;
  }

  get place(): Place | undefined {
    return this.#afterGap ? { ...this.#section, afterGap: true } : this.#section;
  }

  startsSection(text: string, bytes: Buffer, start: number, end: number): boolean {
    const first = text.charCodeAt(start);
    const initial = first === QUOTE ? text.charCodeAt(start + 1) : first;
    this.#isGap = false;
    return (this.#afterGap || this.#initials[initial & 0xff] === 1) && this.#isNewHeader(text, bytes, start, end);
  }

  #isNewHeader(text: string, bytes: Buffer, start: number, end: number): boolean {
    this.#gap.lastIndex = this.#startsWithName.lastIndex = start;
    this.#isGap = this.#gap.test(text);
    if (this.#isGap || this.#shape.table.laterHeaders === 'ignore') return false;
    const mayBeHeader = this.#afterGap ? this.#hasName.test(text.slice(start, end)) : this.#startsWithName.test(text);
    if (!mayBeHeader) return false;

    const { encoding, dialect, table } = this.#shape;
    const unit = unitBytes(encoding);
    const cells: string[] = [];
    new CsvRecords(decode(bytes.subarray(start * unit, end * unit), encoding).text, true, dialect).read(0, cells);
    const hasWords = table.kinds?.includes('N') === true && !cells.some(isNumber);
    const order = orderUnder(table.header, cells, this.#afterGap ? 'gap' : hasWords ? 'words' : undefined)?.join();
    if (order === undefined) return false;

    const { header } = table;
    const isRepeat =
      header.every((name, at) => cells[at]?.trim() === name) && !cells.slice(header.length).some(Boolean);
    this.#order = isRepeat ? this.#firstOrder : order;
    // A header on every page changes nothing, and parsing knows it by itself.
    return !isRepeat || (this.#section !== undefined && this.#section.order !== this.#firstOrder);
  }

  enter(line: number): void {
    this.#section = { headerLine: line, order: this.#order };
  }

  pass(): void {
    this.#afterGap = this.#isGap;
  }
}
