import { damagedRow, unitBytes } from '../bytes/decode.ts';
import type { TextHead } from '../bytes/text-head.ts';
import type { ReadOptions } from '../read-options.ts';
import { UnreadableFile, type Cursor, type Dialect } from '../reading.ts';
import type { Columns } from '../schema/columns.ts';
import { chooseDelimiter } from './choose-delimiter.ts';
import { looksLikeData, SAMPLE_ROWS } from './find-header.ts';
import { sampleCsv, type CsvSampleRow } from './sample-csv.ts';
import { headerTooLarge, surveyTable, type SurveyedTable } from './survey-table.ts';

const SEP_LINE = /^"?sep=([\t -/:-@[-`{-~])"?[,;\t]*(?:\r\n|\r|\n|$)/i;

export interface CsvStart {
  dialect: Dialect;
  from: Cursor;
  rows: CsvSampleRow[];
  /** Whether the text is a table beyond doubt, as prose with a few commas is not. */
  isConvincing: boolean;
}

export function findDialect(head: TextHead, columns: Columns | undefined, options: ReadOptions): CsvStart {
  const [sepLine = '', declared] = SEP_LINE.exec(head.text) ?? [];
  const from = { offset: head.offset + sepLine.length * unitBytes(head.encoding), line: declared ? 2 : 1 };
  const quotes = options.quotes ?? true;
  const sample = (delimiter: string) =>
    sampleCsv(head, from, { delimiter, quotes, padded: false }, SAMPLE_ROWS + (options.headerLine ?? 0));

  const given = options.delimiter ?? (options.format === 'tsv' ? '\t' : declared);
  const { delimiter, regularity, matches } =
    given === undefined
      ? chooseDelimiter(sample, head.extension, columns, options)
      : { delimiter: given, regularity: 1, matches: 0 };

  const rows = sample(delimiter);
  const isConvincing = given !== undefined || matches > 0 || (regularity > 0.5 && !isProse(rows, delimiter));
  return { dialect: { delimiter, quotes, padded: isPadded(rows, delimiter) }, from, rows, isConvincing };
}

function isProse(rows: CsvSampleRow[], delimiter: string): boolean {
  const isSentence = ({ text, cells }: CsvSampleRow) => !/,\S/.test(text) && cells.length < 4 && !looksLikeData(cells);
  const isLogLine = ({ text }: CsvSampleRow) => /^[^,]*\d\d:\d\d:\d\d,\d{3}\]? /.test(text);
  return delimiter === ',' && (rows.every(isSentence) || rows.slice(0, 1).some(isLogLine));
}

/** Whether every delimiter of the usual rows, the header among them, has a space or a quoted field after it. */
function isPadded(rows: CsvSampleRow[], delimiter: string): boolean {
  const widest = Math.max(...rows.map(({ cells }) => cells.length));
  const table = rows.filter(({ cells }) => cells.length === widest);
  const isSpaced = ({ text }: CsvSampleRow) =>
    text
      .replace(/"[^"]*"/g, '""')
      .split(delimiter)
      .every((field, index) => index === 0 || /^(?: |""|\s*$)/.test(field));
  return widest > 1 && delimiter !== ' ' && table.every(isSpaced) && table[0]?.text.includes(`${delimiter} `) === true;
}

/** Undefined when the file has nothing but blank rows. */
export function surveyCsv(
  head: TextHead,
  { rows }: CsvStart,
  columns: Columns | undefined,
  options: ReadOptions,
): SurveyedTable | undefined {
  if (rows.length === 0 && head.isWhole) return undefined;
  if (rows.length === 0 && !options.columns) throw headerTooLarge();

  const surveyed = surveyTable(rows, columns, options);
  const header = rows.find(({ next }) => next === surveyed.first);
  if (header?.unclosed) throw new UnreadableFile(`The header, on line ${header.line}, has a quote that never closes.`);
  if (header && damagedRow(header.text, header.line, head.encoding)) {
    throw new UnreadableFile(
      `The header, on line ${header.line}, is not valid ${head.encoding}. ` +
        'Save the file as UTF-8, or set the encoding option.',
    );
  }
  return surveyed;
}
