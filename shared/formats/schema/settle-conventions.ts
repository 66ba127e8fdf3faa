import type { Convention, DateOrder, DecimalMark } from '../fields/convention.ts';
import { showsDecimalComma } from '../fields/read-number.ts';
import { isRecord } from '../fields/row.ts';
import { quoted } from '../quoted.ts';
import { UnreadableFile, type Layout, type Row, type Shape } from '../reading.ts';
import { ColumnEvidence } from './column-evidence.ts';
import { columnWarnings } from './column-warnings.ts';
import type { Columns } from './columns.ts';
import { cited, type Poll, type Witness } from './poll.ts';
import { usesCommas } from './three-digits.ts';

interface Question<Choice> {
  option: string;
  doubt: string;
  pollOf: (column: ColumnEvidence) => Poll<Choice>;
  /** The reading that custom makes all but certain. It is taken with a warning. */
  customary: (column: ColumnEvidence, ambiguous: Witness, layout: Layout) => Choice | undefined;
}

const DECIMAL_MARK: Question<DecimalMark> = {
  option: 'the decimalMark option to "." or ","',
  doubt: 'its mark could be a decimal mark or a thousands mark',
  pollOf: (column) => column.marks,
  customary: (column, { text }, { shape }) => {
    if (column.threeDigits.pointMarksThousands(shape)) return ',';
    return text.includes('.') && takesPointByCustom(column, shape) ? '.' : undefined;
  },
};

const DATE_ORDER: Question<DateOrder> = {
  option: 'the dateOrder option to "dmy" or "mdy"',
  doubt: 'either number could be the month',
  pollOf: (column) => column.orders,
  customary: (_column, { text }) => (/^\s*\d\d?\. ?\d\d?\./.test(text) ? 'dmy' : undefined),
};

/**
 * Settles how each column writes numbers and dates. It takes the first batch of rows, and more only while a column
 * is in doubt.
 *
 * @throws UnreadableFile when a value stays ambiguous.
 */
export async function settleConventions(
  { list }: Columns,
  layout: Layout,
  batches: AsyncIterable<Row[]>,
): Promise<Pick<Layout, 'conventions' | 'warnings'>> {
  const isTable = 'table' in layout.shape;
  const columns = list.flatMap(({ name, field, foreign }) => {
    const isRead = field && (isTable || !foreign?.isJsonType);
    const hasConvention = isRead && field.kind !== 'text' && field.kind !== 'boolean';
    return hasConvention ? new ColumnEvidence(name, field, layout) : [];
  });
  if (columns.length === 0) return { conventions: {}, warnings: [] };
  const seen = await gather(columns, batches, layout);

  const warnings: string[] = [];
  const settled = columns.map((column) => {
    const isDate = column.field.kind === 'date';
    const byType = isDate || showsMark(columns, layout) ? undefined : markByType(column, layout.shape, seen);
    const convention: Convention = { ...byType };
    const decimalMark = isDate || byType ? undefined : answer(DECIMAL_MARK, column, columns, layout, warnings);
    const dateOrder = isDate ? answer(DATE_ORDER, column, columns, layout, warnings) : undefined;
    const currency = column.currencies.ranking[0]?.choice;

    if (decimalMark) convention.decimalMark = decimalMark;
    if (dateOrder) convention.dateOrder = dateOrder;
    if (currency) convention.currency = currency;
    if (column.serials.ranking[0]?.choice) convention.serialDates = true;
    if (column.isLabelled) convention.labelled = true;
    warnings.push(...columnWarnings(column, layout));
    return [column.name, convention] as const;
  });
  const conventions = Object.fromEntries(settled.filter(([, convention]) => Object.keys(convention).length > 0));
  return { conventions, warnings: warnings.slice(0, 10) };
}

interface Seen {
  /** Whether the file goes on after its first batch, where a number further down would have no mark to go by. */
  isLong: boolean;
  hintsAtComma: boolean;
}

async function gather(columns: ColumnEvidence[], batches: AsyncIterable<Row[]>, layout: Layout): Promise<Seen> {
  const hasNumbers = columns.some(({ field }) => field.kind !== 'date');
  let open = columns;
  let count = 0;
  // The rows of a table have only the columns that are read, so its survey has looked at the others.
  let hintsAtComma = 'table' in layout.shape && layout.shape.table.hasDecimalComma === true;
  for await (const rows of batches) {
    count += 1;
    for (const { value, line } of rows) {
      if (!isRecord(value)) continue;
      for (const column of open) column.see(value[column.name], line);
      hintsAtComma ||= count === 1 && Object.values(value).some(showsDecimalComma);
    }
    open = open.filter((column) => column.isOpen);
    if (open.length === 0 && (count > 1 || !hasNumbers || showsMark(columns, layout))) break;
  }
  return { isLong: count > 1, hintsAtComma };
}

function showsMark(columns: ColumnEvidence[], { given }: Layout): boolean {
  return given.decimalMark !== undefined || columns.some(({ marks }) => !marks.isEmpty);
}

function takesPointByCustom({ field, threeDigits }: ColumnEvidence, shape: Shape): boolean {
  return usesCommas(shape) && !threeDigits.isNarrow && (field.kind === 'decimal' || threeDigits.hasThreePlaces);
}

/** What a column's type says of a mark before three digits, in the rows that were seen and in those further down. */
function markByType(column: ColumnEvidence, shape: Shape, { isLong, hintsAtComma }: Seen): Convention | undefined {
  const { threeDigits, marks, currencies } = column;
  if (!marks.ambiguous && !isLong) return undefined;
  // Only a value that was seen has had the rest of the file searched for a decimal comma.
  if (marks.ambiguous && threeDigits.commaMarksThousands(shape, currencies.ranking[0]?.choice, hintsAtComma)) {
    return { decimalMark: '.' };
  }
  if (hintsAtComma && threeDigits.isNarrow && !marks.ambiguous) return { usualMark: ',' };
  if (!takesPointByCustom(column, shape)) return undefined;
  // Amounts of three places that all show three after a point are written in full. As thousands, none would be below
  // 1000, and none would have a fraction.
  if (marks.ambiguous) return threeDigits.fillsPlaces && !threeDigits.hasCommas ? { decimalMark: '.' } : undefined;
  return threeDigits.fillsPlaces || !threeDigits.hasThreePlaces ? { usualMark: '.' } : undefined;
}

function answer<Choice>(
  { option, doubt, pollOf, customary }: Question<Choice>,
  column: ColumnEvidence,
  all: ColumnEvidence[],
  layout: Layout,
  warnings: string[],
): Choice | undefined {
  const { conflict, ranking, ambiguous } = pollOf(column);
  const name = `Column ${quoted(column.name)}`;
  if (conflict) {
    throw new UnreadableFile(`${name} is written in two ways: ${conflict.map(cited).join(' and ')}. Set ${option}.`);
  }
  if (ranking[0]) return ranking[0].choice;

  // One program wrote the whole file, so the other columns speak for this one, as long as they agree.
  const elsewhere = new Set(all.flatMap((other) => pollOf(other).ranking[0]?.choice ?? []));
  if (elsewhere.size === 1) return [...elsewhere][0];
  if (!ambiguous) return undefined;

  const choice = elsewhere.size === 0 ? customary(column, ambiguous, layout) : undefined;
  const finding = `${name} has ${cited(ambiguous)}, and no value settles it: ${doubt}.`;
  if (choice === undefined) throw new UnreadableFile(`${finding} Set ${option}.`);
  warnings.push(`${finding} It is read as ${quoted(choice)}, as is usual. To be sure, set ${option}.`);
  return choice;
}
