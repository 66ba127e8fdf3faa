import { damagedRow } from '../bytes/decode.ts';
import type { TextHead } from '../bytes/text-head.ts';
import type { ReadOptions } from '../read-options.ts';
import { UnreadableFile } from '../reading.ts';
import type { Columns } from '../schema/columns.ts';
import { quoteOf } from './csv-records.ts';
import type { CsvStart } from './find-dialect.ts';
import { SAMPLE_ROWS } from './find-header.ts';
import type { CsvSampleRow } from './sample-csv.ts';
import { singleQuoteWarnings } from './single-quotes.ts';
import { headerTooLarge, surveyTable, type SurveyedTable } from './survey-table.ts';
import { findTotals } from './totals-row.ts';

/** Undefined when the file has nothing but blank rows. */
export function surveyCsv(
  head: TextHead,
  { rows, dialect }: CsvStart,
  columns: Columns | undefined,
  options: ReadOptions,
): SurveyedTable | undefined {
  const mayHaveBlankRecords = options.columns !== undefined && head.text.includes(quoteOf(dialect));
  if (rows.length === 0 && head.isWhole && !mayHaveBlankRecords) return undefined;
  if (rows.length === 0 && !options.columns) throw headerTooLarge();

  const surveyed = surveyTable(rows, columns, options);
  const index = rows.findIndex(({ next }) => next === surveyed.first);
  if (rows[index]) checkHeader(rows[index], head);

  const below = rows.slice(index + 1);
  const whole = head.isWhole && rows.length < SAMPLE_ROWS ? below.map(({ cells }) => cells) : undefined;
  const totals = options.totalRows === 'keep' ? [] : findTotals(head.tail, dialect, whole);
  const table = { ...surveyed.table, ...(totals.length > 0 && { totals }) };
  const quoting = dialect.wary && !dialect.singleQuotes ? singleQuoteWarnings(below) : [];
  const piped = table.width === 1 && options.delimiter === undefined ? pipeWarnings(below) : [];
  return { ...surveyed, table, warnings: [...surveyed.warnings, ...quoting, ...piped] };
}

/** One column whose every value has the same number of pipes could as well be a table under a title. */
function pipeWarnings(rows: CsvSampleRow[]): string[] {
  const counts = new Set(rows.map(({ text }) => (text.startsWith('"') ? 1 : text.split('|').length)));
  if (rows.length < 2 || counts.size > 1 || counts.has(1)) return [];
  return [
    `The file is read as one column, though "|" splits every row from line ${rows[0]?.line} on alike. ` +
      'Set the delimiter option to "," if that is right, or to "|" if a table starts there.',
  ];
}

function checkHeader({ unclosed, text, line }: CsvSampleRow, { encoding }: TextHead): void {
  if (unclosed) {
    throw new UnreadableFile(
      `The header, on line ${line}, has a quote that never closes. If it is plain text, set the quotes option to false.`,
    );
  }
  if (damagedRow(text, line, encoding)) {
    throw new UnreadableFile(
      `The header, on line ${line}, is not valid ${encoding}. Save the file as UTF-8, or set the encoding option.`,
    );
  }
}
