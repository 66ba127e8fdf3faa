import type { TextHead } from '../bytes/text-head.ts';
import { byLine } from '../lines/reader.ts';
import type { Shape, TextStorage } from '../reading.ts';
import { countMatches } from '../schema/match-columns.ts';
import { textReader, type Findings, type ReadContext } from '../text-reader.ts';
import { csvFraming } from './csv-records.ts';
import { findDialect } from './find-dialect.ts';
import { LaterHeaders } from './later-headers.ts';
import { parseCsv } from './parse-csv.ts';
import { surveyCsv } from './survey-csv.ts';

/** @param orLines whether text that is not clearly a table is read as lines */
export async function surveyTableText(
  head: TextHead,
  storage: TextStorage,
  { columns, options }: ReadContext,
  orLines = false,
): Promise<Findings | undefined> {
  const start = await findDialect(head, columns, options);
  if (orLines && !start.isConvincing && (!columns || countMatches(columns, ['text']) > 0))
    return byLine('lines', head, storage);

  const surveyed = surveyCsv(head, start, columns, options);
  if (!surveyed) return undefined;
  const { dialect, from } = start;
  return {
    shape: { format: 'csv', dialect, table: surveyed.table, ...storage },
    first: surveyed.first ?? from,
    detected: {
      format: dialect.delimiter === '\t' ? 'tsv' : 'csv',
      delimiter: dialect.delimiter,
      ...(dialect.singleQuotes && { quotes: 'single' }),
      ...(dialect.escape === 'backslash' && { escape: dialect.escape }),
      ...surveyed.detected,
    },
    warnings: surveyed.warnings,
  };
}

export const csvReader = textReader<Shape & { format: 'csv' }>({
  surveyHead: surveyTableText,
  framing: (shape, { place }) => ({
    framing: csvFraming(shape.dialect, shape.table),
    keeper: new LaterHeaders(shape, place),
  }),
  parse: (segment, shape, { columns }) => parseCsv(segment, shape, columns),
});
