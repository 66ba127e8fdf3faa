import { quoted } from '../quoted.ts';
import type { ReadOptions } from '../read-options.ts';
import { UnreadableFile } from '../reading.ts';
import type { Columns } from '../schema/columns.ts';
import { countMatches } from '../schema/match-columns.ts';
import { commonest, findHeader, looksLikeData } from './find-header.ts';
import type { CsvSampleRow } from './sample-csv.ts';

const DELIMITERS = [',', ';', '\t', '|'];
// A comma between digits, or before a space, is at home inside a cell.
const SEPARATOR = /[;\t|]|,(?! )(?<!\d,(?=\d))/;

export interface Candidate {
  delimiter: string;
  /** The share of rows that are as wide as most. Zero when the delimiter gives no table of two columns or more. */
  regularity: number;
  /** How many of the schema's columns its header has. */
  matches: number;
  score: number;
}

/**
 * The delimiter that gives the most rows of one width with the fewest separators left inside their cells.
 * With a schema, the one that finds the most of its columns comes first.
 */
export function chooseDelimiter(
  sample: (delimiter: string) => CsvSampleRow[],
  extension: string,
  columns: Columns | undefined,
  options: ReadOptions,
): Candidate {
  const candidates = DELIMITERS.map((delimiter) => weigh(delimiter, sample(delimiter), columns, options));
  const [best, second] = candidates.sort((a, b) => b.matches - a.matches || b.score - a.score);
  if (!best || !second || best.score === 0) return singleColumn(sample, best?.matches ?? 0, extension);

  const tabs = candidates.find(({ delimiter }) => delimiter === '\t');
  if (extension === 'tsv' && tabs && tabs.matches === best.matches && tabs.regularity > 0.5) return tabs;
  if (best.matches === second.matches && best.score === second.score) {
    throw new UnreadableFile(
      `Either ${quoted(best.delimiter)} or ${quoted(second.delimiter)} could separate the fields. ` +
        'Set the delimiter option.',
    );
  }
  return best;
}

function weigh(delimiter: string, rows: CsvSampleRow[], columns: Columns | undefined, options: ReadOptions): Candidate {
  const { headerLine } = options;
  const isUsable = rows.length > 0 && (headerLine === undefined || rows.some(({ line }) => line === headerLine));
  const index = isUsable && !options.columns ? findHeader(rows, columns, options) : 0;
  const table = rows.slice(index);
  const header = table[0]?.cells ?? [];
  const matches = columns && !options.columns ? countMatches(columns, header) : 0;

  const widths = table.map(({ cells }) => cells.length);
  const width = options.columns?.length ?? commonest(widths.filter((count) => count > 1));
  const regular = table.filter(({ cells }) => cells.length === width);
  // A list of single values in which a few have a comma is not a table under a long title.
  const isBuried = index > 0 && headerLine === undefined && matches < 2 && isList(rows, index, regular.length);
  if (!isUsable || (header.length < 2 && !options.columns) || width < 2 || regular.length === 0 || isBuried) {
    return { delimiter, regularity: 0, matches, score: 0 };
  }

  const cells = regular.flatMap((row) => row.cells.slice(0, 50));
  const unsplit = cells.filter((cell) => SEPARATOR.test(cell) || cell.startsWith('"')).length / cells.length;
  const headerFits = options.columns !== undefined || (header.length === width && !looksLikeData(header));
  const score = (regular.length / rows.length) * (1 - unsplit / 2) * (headerFits ? 1 : 0.6);
  return { delimiter, regularity: regular.length / rows.length, matches, score: score + Math.min(width, 100) / 1e4 };
}

function isList(rows: CsvSampleRow[], headerIndex: number, regular: number): boolean {
  const header = rows[headerIndex];
  if (header?.followsBlank) return false;
  const below = rows.length - headerIndex;
  return regular < 2 || regular <= below / 2 || (header?.cells.length === 2 && /, /.test(header.text));
}

/** Takes a delimiter that leaves every value whole, decimal commas included. */
function singleColumn(sample: (delimiter: string) => CsvSampleRow[], matches: number, extension: string): Candidate {
  const splits = (delimiter: string) => sample(delimiter).filter(({ cells }) => cells.length > 1);
  const commasAreText = splits(',').every(({ text }) => !SEPARATOR.test(text));
  const order = extension === 'tsv' ? ['\t'] : commasAreText ? DELIMITERS : [];
  return {
    delimiter: order.find((delimiter) => splits(delimiter).length === 0) ?? ',',
    regularity: 0,
    matches,
    score: 0,
  };
}
