import { unitBytes } from '../bytes/decode.ts';
import type { TextHead } from '../bytes/text-head.ts';
import type { ReadOptions } from '../read-options.ts';
import type { Cursor, Dialect } from '../reading.ts';
import type { Columns } from '../schema/columns.ts';
import { chooseDelimiter } from './choose-delimiter.ts';
import { CsvRecords, NEEDLESS_QUOTES, quoteOf } from './csv-records.ts';
import { escapesFurtherDown, escapesIn } from './find-escape.ts';
import { looksLikeData, SAMPLE_ROWS } from './find-header.ts';
import { sampleCsv, type CsvSampleRow } from './sample-csv.ts';
import { usesSingleQuotes } from './single-quotes.ts';

const SEP_LINE = /^"?sep=([\t -/:-@[-`{-~]|[|~^]{2,8})"?[,;\t]*(?:\r\n|\r|\n|$)/i;

interface Reading {
  dialect: Dialect;
  rows: CsvSampleRow[];
}

export interface CsvStart extends Reading {
  from: Cursor;
  /** Whether the text is a table beyond doubt, as prose with a few commas is not. */
  isConvincing: boolean;
}

export async function findDialect(
  head: TextHead,
  columns: Columns | undefined,
  options: ReadOptions,
): Promise<CsvStart> {
  const [sepLine = '', declared] = SEP_LINE.exec(head.text) ?? [];
  const from = { offset: head.offset + sepLine.length * unitBytes(head.encoding), line: declared ? 2 : 1 };
  const readings = new Map<string, Reading>();
  const readingOf = (delimiter: string) => {
    const reading = readings.get(delimiter) ?? readWith(delimiter, head, from, options);
    readings.set(delimiter, reading);
    return reading;
  };

  const given = options.delimiter ?? (options.format === 'tsv' ? '\t' : declared);
  const { delimiter, regularity, matches } =
    given === undefined
      ? chooseDelimiter((other) => readingOf(other).rows, head.extension, columns, options)
      : { delimiter: given, regularity: 1, matches: 0 };

  const { dialect, rows } = readingOf(delimiter);
  const isConvincing = given !== undefined || matches > 0 || (regularity > 0.5 && !isProse(rows, delimiter));
  const escapes = mayEscapeFurtherDown(head, dialect, rows) && (await escapesFurtherDown(head, from, dialect));
  const padded = isPadded(rows, dialect);
  const habits = { padded, ...(quotesWell(rows, dialect) && { quotesWell: true }) };
  return { dialect: { ...dialect, ...habits, ...(escapes && { escape: 'backslash' }) }, from, rows, isConvincing };
}

/** Whether the writer quotes its first line with no need to, or has a value of several lines that is plainly one. */
function quotesWell(rows: CsvSampleRow[], dialect: Dialect): boolean {
  const isOneValue = ({ text, cells, line, next }: CsvSampleRow, index: number) => {
    const below = rows[index + 1]?.cells;
    if (next.line === line + 1 || cells.length !== below?.length) return false;
    // Rows between the quotes would have used up the next number.
    if (Number(below[0]) === Number(cells[0] || NaN) + 1) return true;
    const records = new CsvRecords(text, true, dialect, cells.length);
    return records.read(0) === text.length && !records.doubtful;
  };
  return NEEDLESS_QUOTES.test(rows[0]?.text.trim() ?? '') || rows.some(isOneValue);
}

/** Quotes and escapes only show between fields, so they are found for each delimiter that is tried. */
function readWith(delimiter: string, head: TextHead, from: Cursor, options: ReadOptions): Reading {
  const readingOf = (singleQuotes: boolean): Reading => {
    const dialect: Dialect = { delimiter, quotes: options.quotes !== false, padded: false };
    if (singleQuotes) dialect.singleQuotes = true;
    if (options.quotes === undefined) dialect.wary = true;
    const escape = options.escape ?? (escapesIn(wholeLines(head), dialect) ? 'backslash' : undefined);
    if (escape) dialect.escape = escape;
    return { dialect, rows: sampleCsv(head, from, dialect, SAMPLE_ROWS + (options.headerLine ?? 0)) };
  };
  const stated = readingOf(options.quotes === 'single');
  const opensField = ({ cells }: CsvSampleRow) => cells.some((cell) => /^ *'/.test(cell));
  if (options.quotes !== undefined || delimiter === "'" || !stated.rows.some(opensField)) return stated;
  const single = readingOf(true);
  return usesSingleQuotes(stated.rows, single.rows, delimiter) ? single : stated;
}

function wholeLines({ text, isWhole }: TextHead): string {
  return isWhole ? text : text.slice(0, Math.max(text.lastIndexOf('\n'), text.lastIndexOf('\r')) + 1);
}

/** Reading on is worth its time where the head has a doubled backslash, or quotes plain words as databases do. */
function mayEscapeFurtherDown(head: TextHead, dialect: Dialect, rows: CsvSampleRow[]): boolean {
  if (head.isWhole || !dialect.quotes || dialect.escape !== undefined) return false;
  const quote = quoteOf(dialect);
  const doublesQuotes = rows.some(({ cells }) => cells.some((cell) => cell.includes(quote)));
  const quotesWords = ({ cells, text }: CsvSampleRow) =>
    cells.slice(0, 50).some((cell) => /^\w+$/.test(cell) && text.includes(quote + cell + quote));
  return !doublesQuotes && (head.text.includes('\\\\') || rows.some(quotesWords));
}

function isProse(rows: CsvSampleRow[], delimiter: string): boolean {
  const isSentence = ({ text, cells }: CsvSampleRow) => !/,\S/.test(text) && cells.length < 4 && !looksLikeData(cells);
  const isLogLine = ({ text }: CsvSampleRow) => /^[^,]*\d\d:\d\d:\d\d,\d{3}\]? /.test(text);
  return delimiter === ',' && (rows.every(isSentence) || rows.slice(0, 1).some(isLogLine));
}

/** Whether every delimiter of the usual rows, the header among them, has a space or a quoted field after it. */
function isPadded(rows: CsvSampleRow[], { delimiter, singleQuotes }: Dialect): boolean {
  const widest = Math.max(...rows.map(({ cells }) => cells.length));
  const table = rows.filter(({ cells }) => cells.length === widest);
  const isSpaced = ({ text }: CsvSampleRow) =>
    text
      .replace(singleQuotes ? /'[^']*'/g : /"[^"]*"/g, '""')
      .split(delimiter)
      .every((field, index) => index === 0 || /^(?: |""|\s*$)/.test(field));
  return widest > 1 && delimiter !== ' ' && table.every(isSpaced) && table[0]?.text.includes(`${delimiter} `) === true;
}
