import { quoted } from '../quoted.ts';
import type { ReadOptions } from '../read-options.ts';
import { UnreadableFile } from '../reading.ts';
import type { Columns } from '../schema/columns.ts';
import { countMatches } from '../schema/match-columns.ts';
import { commonest, findHeader, looksLikeData } from './find-header.ts';
import type { CsvSampleRow } from './sample-csv.ts';
import { isRarelyText, unusualDelimiters } from './unusual-delimiters.ts';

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
  /** Its rows, and which of them is the header. Absent when it gives no table. */
  table?: { rows: CsvSampleRow[]; headerIndex: number };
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
  const weighed = (delimiter: string) => weigh(delimiter, sample(delimiter), extension, columns, options);
  const usual = DELIMITERS.map(weighed);
  const candidates = usual.filter((candidate) => !usual.some((other) => splitsValuesOf(candidate, other)));
  const [best, second] = candidates.sort(byMerit);

  const unusual = unusualDelimiters(sample(','), columns !== undefined, options.headerLine).map(weighed);
  const [rare] = unusual.filter((candidate) => best && outdoes(candidate, best, options)).sort(byMerit);
  if (rare) return rare;
  if (!best || best.score === 0) return singleColumn(sample, best?.matches ?? 0, extension);

  const tabs = candidates.find(({ delimiter }) => delimiter === '\t');
  if (extension === 'tsv' && tabs && tabs.matches === best.matches && tabs.regularity > 0.5) return tabs;
  if (best.matches === second?.matches && best.score === second.score) {
    throw new UnreadableFile(
      `Either ${quoted(best.delimiter)} or ${quoted(second.delimiter)} could separate the fields. ` +
        'Set the delimiter option.',
    );
  }
  return best;
}

function byMerit(a: Candidate, b: Candidate): number {
  return b.matches - a.matches || b.score - a.score || b.delimiter.length - a.delimiter.length;
}

/** Whether a delimiter only splits the lists in a column of another's table, and takes its header for a title. */
function splitsValuesOf({ table, matches }: Candidate, other: Candidate): boolean {
  if (!table || !other.table || matches > other.matches) return false;
  const [header, otherHeader] = [table.rows[table.headerIndex], other.table.rows[other.table.headerIndex]];
  if (!header || !otherHeader || header.line <= otherHeader.line) return false;

  const below = other.table.rows.slice(other.table.headerIndex + 1);
  const fitting = below.filter(({ cells }) => cells.length === otherHeader.cells.length);
  const holding = fitting.find(({ line, next }) => line <= header.line && header.line < next.line);
  return holding !== undefined && fitting.length >= below.length * (holding.followsBlank ? 1 : 0.8);
}

/** An unusual delimiter needs the word of the schema, or a regular table where the usual ones give none. */
function outdoes(rare: Candidate, usual: Candidate, options: ReadOptions): boolean {
  if (!rare.table || rare.matches < usual.matches) return false;
  if (rare.matches > usual.matches && rare.matches > 1) return true;

  const [header, ...below] = rare.table.rows.slice(rare.table.headerIndex);
  if (!header || !isRarelyText(rare.delimiter) || splitsValuesOf(rare, usual)) return false;
  const width = options.columns?.length ?? header.cells.length;
  const fitting = below.filter(({ cells }) => Math.abs(cells.length - width) <= (cells.at(-1) === '' ? 1 : 0)).length;
  if (usual.score > 0 && rare.delimiter.includes(usual.delimiter)) {
    // Two pipes are an empty field where the header has one pipe by itself, or where rows have a value between them.
    const isDoubled = rare.delimiter.replaceAll(usual.delimiter, '') === '';
    if (header.cells.some((cell) => cell.includes(usual.delimiter))) return false;
    return isDoubled ? rare.regularity >= usual.regularity : fitting >= below.length / 2;
  }
  // Code and paths have such marks too, as in `std::map`, but there the first line is like the others.
  const isLikeNext = !options.columns && header.cells.some((cell, at) => cell !== '' && cell === below[0]?.cells[at]);
  return !isLikeNext && fitting > 0 && fitting >= below.length * 0.75 && rare.regularity > usual.regularity;
}

function weigh(
  delimiter: string,
  rows: CsvSampleRow[],
  extension: string,
  columns: Columns | undefined,
  options: ReadOptions,
): Candidate {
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
  const isTitled = index > 0 && headerLine === undefined && matches < 2;
  const mayBeUnquoted = extension === 'csv' && !/[,;\t]/.test(delimiter);
  const isBuried = isTitled && (isList(rows, index, regular.length) || (mayBeUnquoted && isOneColumn(rows, index)));
  if (!isUsable || (header.length < 2 && !options.columns) || width < 2 || regular.length === 0 || isBuried) {
    return { delimiter, regularity: 0, matches, score: 0 };
  }

  const cells = regular.flatMap((row) => row.cells.slice(0, 50));
  const unsplit = cells.filter((cell) => SEPARATOR.test(cell) || cell.startsWith('"')).length / cells.length;
  const headerFits = options.columns !== undefined || (header.length === width && !looksLikeData(header));
  const score = (regular.length / rows.length) * (1 - unsplit / 2) * (headerFits ? 1 : 0.6);
  return {
    delimiter,
    regularity: regular.length / rows.length,
    matches,
    score: score + Math.min(width, 100) / 1e4,
    table: { rows, headerIndex: index },
  };
}

/** A CSV needs no quotes around a pipe. So one word above such values is their name, unless a gap or numbers say no. */
function isOneColumn(rows: CsvSampleRow[], headerIndex: number): boolean {
  const [header, ...below] = rows.slice(headerIndex);
  if (!header || !/^\S+$/.test(rows[0]?.text.trim() ?? '')) return false;
  const names = header.cells.filter((cell) => /^\s*(?:\p{L}|\d{4}\s*$)/u.test(cell));
  const isNamed = names.length > 1 && below.length > 0 && !looksLikeData(header.cells);
  const fitting = below.filter(({ cells }) => cells.length === header.cells.length);
  const areNumbers = fitting.filter(({ cells }) => looksLikeData(cells)).length > below.length / 2;
  return !(isNamed && (areNumbers || rows.slice(0, headerIndex + 1).some(({ followsBlank }) => followsBlank)));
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
