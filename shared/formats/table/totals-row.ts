import type { Dialect, Table } from '../reading.ts';
import { isNumber } from './column-kinds.ts';
import { CsvRecords } from './csv-records.ts';
import { isFilled } from './find-header.ts';
import type { Cell } from './table-rows.ts';
import { unwrapped } from './text-guard.ts';

const LAST_LINES = 5;
const LONGEST_START = 200;
const LONGEST_LABEL = 60;

const TOTAL =
  '(?:grand |sub-? ?)?totals?|sum|(?:gesamt|end|zwischen)?summe|(?:ins)?gesamt|(?:eind)?totaal|totale|totaux|totales|' +
  'totalt|summa|suma|razem|celkem|toplam|итого|всего|合計|合计|总计|総計|합계';
const MEASURE =
  'amounts?|values?|due|paid|sales|costs?|net|gross|records?|rows?|lines?|items?|count|number|transactions?|' +
  'payments?|debits?|credits?|balance|general|générale?|geral|for|of|all|in|excl|incl|usd|eur|gbp|ttc|ht';
const TRAILER =
  '(?:file |batch )?(?:trailer|footer)(?: record)?|trl|trlr|tlr|ftr|eof|end|end of (?:file|report|data)|' +
  '(?:record|row|line) ?count|(?:number|no\\.?) of (?:records|rows|lines)|control totals?';

const IS_TOTAL = new RegExp(`^(?:${TOTAL})$`, 'iu');
/** Names of firms and goods start and end with these words too, so they count only in the last row. */
const IS_CLOSING = new RegExp(
  `^(?:.+ (?:${TOTAL})|(?:${TOTAL}) (?:(?:${MEASURE})(?!\\p{L}).*|[\\d(].*)|(?:${TRAILER})(?: ?\\d[\\d,.]*)?|` +
    '\\(?\\d+ (?:rows?|records?)(?: \\p{L}+)?\\)?)$',
  'iu',
);
const STARTS_AS_TOTAL = new RegExp(`^(?:${TOTAL}) `, 'iu');

/** Also an event, a vehicle and a part of a page. */
const EVERYDAY = /^(?:[Ee]nd|[Tt]railer|[Ff]ooter)$/;
const IS_TRAILER = new RegExp(`^(?:${TRAILER})$`, 'i');

const labelOf = (cells: string[]) => cells.find((cell) => isFilled(cell) && !isNumber(cell))?.trim() ?? '';
const filledCount = (cells: string[] = []) => cells.filter(isFilled).length;

const numberIn = (cell = '') => (isNumber(cell) ? Number(cell.replace(/[^\d.-]/g, '')) : NaN);

/** Whether the last full row of a table counts the rows above it, or sums one of their columns. */
function addsUp(table: string[][]): boolean {
  const last = table.findLastIndex((cells) => filledCount(cells) > 1);
  const sumOf = (column: number) => table.slice(0, last).reduce((sum, row) => sum + (numberIn(row[column]) || 0), 0);
  const numbers = table[last]?.map(numberIn) ?? [];
  return numbers.some((number, column) => number === last || Math.abs(number - sumOf(column)) < 0.005);
}

/** The label of each of the last rows, where it is that of a total or a trailer. */
function totalLabels(rows: string[][], whole: string[][] | undefined): (string | undefined)[] {
  // Notes of one cell may follow the last row.
  const last = rows.findLastIndex((cells) => filledCount(cells) > 1);
  return rows.map((cells, index) => {
    const label = unwrapped(labelOf(cells));
    if (index < rows.length - LAST_LINES || label.length > LONGEST_LABEL) return undefined;
    const words = label.replace(/[\s*#=:_-]+/g, ' ').trim();
    const isFirst = cells.find((cell) => isFilled(cell) && !/^9{2,}$/.test(cell))?.trim() === labelOf(cells);
    if (isFirst && IS_TOTAL.test(words) && cells.length > 1) return label.replace(/:$/, '');
    if (index < (last < 0 ? rows.length - 1 : last)) return undefined;

    const above = rows[index - 1];
    const isSparse = filledCount(cells) < filledCount(above);
    // An everyday word, or a label where records have a name, needs the rest of its row to agree.
    const isWeak = EVERYDAY.test(label) || (!isFirst && !IS_TRAILER.test(words));
    if (isWeak && !isSparse && (/^end$/i.test(label) || (whole && !addsUp(whole)))) return undefined;
    const startsAsTotal = isFirst && isSparse && STARTS_AS_TOTAL.test(words);
    const endsDetails = /^(?:T|TR|Z|F)$/.test(label) && /^(?:D|DT|DTL|DET)$/.test(labelOf(above ?? []));
    const isTotal = IS_TOTAL.test(words) && cells.length > 1;
    return isTotal || IS_CLOSING.test(words) || startsAsTotal || endsDetails ? label : undefined;
  });
}

function lastLines(tail: string, dialect: Dialect): { line: string; cells: string[] }[] {
  const lines = tail.split(/[\r\n]+/).slice(1);
  const read: { line: string; cells: string[] }[] = [];
  for (const line of lines.reverse()) {
    const cells: string[] = [];
    new CsvRecords(line, true, dialect).read(0, cells);
    if (cells.some(isFilled) && read.unshift({ line, cells }) > LAST_LINES) break;
  }
  return read;
}

/**
 * The totals and trailers of delimited text, which double any sum that they are allowed into. They are not left out,
 * because "Total" is also a company and a category. Only parsing knows their lines, so it gets what to look for.
 *
 * @param tail the end of a table. Its first line is the header, or only part of a row.
 * @param whole all its rows, if it is short enough for a survey to have them
 */
export function findTotals(tail: string, dialect: Dialect, whole?: string[][]): NonNullable<Table['totals']> {
  const lines = lastLines(tail, dialect);
  const labels = totalLabels(
    lines.map(({ cells }) => cells),
    whole,
  );
  return lines.flatMap(({ line }, index) => {
    const label = labels[index];
    return label === undefined ? [] : { start: line.slice(0, LONGEST_START), label };
  });
}

const lineOf = (cells: Cell[]) => cells.map((cell) => String(cell).replace(/[\t\r\n]/g, ' ')).join('\t');

/** The same for a sheet, from the cells of its last rows. */
export function findSheetTotals(rows: Cell[][], whole?: string[][]): NonNullable<Table['totals']> {
  return findTotals(rows.map(lineOf).join('\n'), { delimiter: '\t', quotes: false, padded: false }, whole);
}

/** The label of a sheet's row, if it is one of those totals. */
export function sheetTotalIn(cells: Cell[], totals: NonNullable<Table['totals']>): string | undefined {
  const own = lineOf(cells).slice(0, LONGEST_START);
  return totals.find(({ start }) => start === own)?.label;
}
