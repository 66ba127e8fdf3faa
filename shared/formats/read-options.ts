import { encodingNamed, ENCODINGS } from './bytes/encoding-names.ts';
import { CONVENTION_RULES, type ConventionOptions } from './fields/convention-options.ts';
import { formatProblem, type Format } from './format.ts';
import { JSON_RULES, type JsonOptions } from './json/json-options.ts';
import { FORMATS, isText, isTextList, oneOf, type FormatName, type OptionRule } from './option-rule.ts';
import { quoted } from './quoted.ts';

export interface ReadOptions extends ConventionOptions, JsonOptions {
  /**
   * What the files hold. Gzip and workbooks are recognised whatever a built-in name says.
   * @default detected from the content, then the extension
   */
  format?: FormatName | Format;
  /**
   * The encoding of text that has no byte-order mark, such as `'windows-1251'` or `'shift_jis'`.
   * @default detected: UTF-8, UTF-16 or Windows-1252
   */
  encoding?: string;
  /**
   * What stands between the fields of a table, such as `';'` or `'|~|'`.
   * @default detected
   */
  delimiter?: string;
  /**
   * How a table quotes its fields: `true` for `"`, `'single'` for `'`, and `false` when a quote is a character like
   * any other. Once this is set, lines between a pair of quotes are one value even if they look like rows.
   * @default detected
   */
  quotes?: boolean | 'single';
  /**
   * With `'backslash'`, `\"` in a quoted field is a quote and `\\` is one backslash. With `'none'`, a backslash is a
   * character like any other.
   * @default detected
   */
  escape?: 'backslash' | 'none';
  /**
   * What becomes of a row with fewer fields than the header: `'fill'` makes the last ones blank.
   * @default filled if the schema has those columns as optional and no value seems to have moved, and otherwise rejected
   */
  shortRows?: 'fill' | 'reject';
  /**
   * What becomes of a row that goes on past the last named column, with a separator or with a value that the header has
   * a nameless column for. `'keep'` says that no value of such a row has moved.
   * @default rejected if a value could be split in two, and otherwise kept
   */
  longRows?: 'keep' | 'reject';
  /**
   * Whether a later row that has the column names in another order is a header for the rows below it, or a record.
   * @default 'follow', or 'ignore' beside the columns option
   */
  laterHeaders?: 'follow' | 'ignore';
  /**
   * What becomes of a row near the end that is labelled as a total or a trailer.
   * @default kept, with a warning
   */
  totalRows?: 'keep' | 'reject';
  /**
   * The line, or the sheet's row, that holds the column names, counted from 1.
   * @default detected
   */
  headerLine?: number;
  /**
   * The column names, in order, of a table that has no header.
   * @default the names in the header
   */
  columns?: readonly string[];
  /**
   * The name of the workbook's sheet to read.
   * @default the first visible sheet
   */
  sheet?: string;
  /**
   * What becomes of a workbook's cell that holds an error. With `'text'` it is read as it shows, such as `#N/A`.
   * @default 'reject': its row is rejected, unless the field's `blanks` or `clean` provides for it
   */
  errorCells?: 'reject' | 'text';
}

const RULES: Record<keyof ReadOptions, OptionRule> = {
  format: oneOf(FORMATS),
  encoding: {
    expected: `one of ${ENCODINGS.join(', ')}`,
    accepts: (value) => isText(value) && encodingNamed(value) !== undefined,
    formats: ['csv', 'tsv', 'jsonl', 'json', 'lines'],
  },
  delimiter: {
    expected: 'one to eight ASCII characters other than letters, digits, double quotes and line breaks',
    accepts: (value) => isText(value) && /^[^A-Za-z\d"\r\n\x7f-\uffff]{1,8}$/.test(value),
    formats: ['csv'],
  },
  quotes: { ...oneOf([true, false, 'single']), formats: ['csv', 'tsv'] },
  escape: { ...oneOf(['backslash', 'none']), formats: ['csv', 'tsv'] },
  shortRows: { ...oneOf(['fill', 'reject']), formats: ['csv', 'tsv'] },
  longRows: { ...oneOf(['keep', 'reject']), formats: ['csv', 'tsv'] },
  laterHeaders: { ...oneOf(['follow', 'ignore']), formats: ['csv', 'tsv', 'xlsx'] },
  totalRows: { ...oneOf(['keep', 'reject']), formats: ['csv', 'tsv', 'xlsx'] },
  headerLine: {
    expected: 'a whole number from 1 to 1000',
    accepts: (value) => typeof value === 'number' && Number.isInteger(value) && value >= 1 && value <= 1000,
    formats: ['csv', 'tsv', 'xlsx'],
  },
  columns: { expected: 'a list of names', accepts: isTextList, formats: ['csv', 'tsv', 'xlsx'] },
  sheet: { expected: 'the name of a sheet', accepts: isText, formats: ['xlsx'] },
  errorCells: { ...oneOf(['reject', 'text']), formats: ['xlsx'] },
  ...JSON_RULES,
  ...CONVENTION_RULES,
};

/** One sentence for each option that is unknown, has a bad value, or could have no effect. */
export function readOptionProblems(options: object): string[] {
  const rules = new Map(Object.entries(RULES));
  const given = new Map<string, unknown>(Object.entries(options).filter(([, value]) => value !== undefined));
  const format = FORMATS.find((known) => known === given.get('format'));

  const own = given.get('format') instanceof Object ? (given.get('format') as Format) : undefined;

  const problems = [...given].flatMap(([name, value]) => {
    if (own && name === 'format') return formatProblem(own, 'reader') ?? [];
    const rule = rules.get(name);
    if (!rule)
      return `there is no option ${quoted(name)}. The options for reading are ${[...rules.keys()].join(', ')}.`;
    if (!rule.accepts(value)) return `${name} must be ${rule.expected}, got ${quoted(value)}.`;
    if (format && rule.formats?.includes(format) === false) return `${name} has no effect on the format "${format}".`;
    const isOurs = rule.formats && !(name === 'encoding' && own?.reader && 'line' in own.reader);
    return own && isOurs ? `${name} has no effect on the format "${own.name}".` : [];
  });
  if (given.has('columns') && given.has('headerLine')) {
    problems.push('columns is for files without a header, so it cannot go with headerLine.');
  }
  if (given.get('quotes') === false && given.get('escape') === 'backslash') {
    problems.push('escape is for quoted fields, so it cannot go with quotes: false.');
  }
  const delimiter = given.get('delimiter');
  if (given.get('quotes') === 'single' && isText(delimiter) && delimiter.includes("'")) {
    problems.push(`delimiter cannot hold the quote that quotes: "single" names, got ${quoted(delimiter)}.`);
  }
  return problems;
}
