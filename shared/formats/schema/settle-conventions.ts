import type { Convention, DateOrder, DecimalMark } from '../fields/convention.ts';
import { isRecord } from '../fields/row.ts';
import { quoted } from '../quoted.ts';
import { UnreadableFile, type Layout, type Row } from '../reading.ts';
import { ColumnEvidence } from './column-evidence.ts';
import type { Columns } from './columns.ts';
import { cited, type Poll, type Witness } from './poll.ts';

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
  // Where points mark thousands, commas mark decimals, and so are not used between fields.
  customary: ({ field }, { text }, { shape }) => {
    const usesCommas = shape.format === 'csv' ? shape.dialect.delimiter === ',' : shape.format !== 'xlsx';
    return usesCommas && field.kind === 'decimal' && text.includes('.') ? '.' : undefined;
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
    return hasConvention ? new ColumnEvidence(name, field, layout.given) : [];
  });
  if (columns.length > 0) await gather(columns, batches);

  const warnings: string[] = [];
  const settled = columns.map((column) => {
    const convention: Convention = {};
    const isDate = column.field.kind === 'date';
    const decimalMark = isDate ? undefined : answer(DECIMAL_MARK, column, columns, layout, warnings);
    const dateOrder = isDate ? answer(DATE_ORDER, column, columns, layout, warnings) : undefined;
    const currency = column.currencies.ranking[0]?.choice;

    if (decimalMark) convention.decimalMark = decimalMark;
    if (dateOrder) convention.dateOrder = dateOrder;
    if (currency) convention.currency = currency;
    if (column.serials.ranking[0]?.choice) convention.serialDates = true;
    if (column.twoDigitYear) {
      warnings.push(
        `Column ${quoted(column.name)} has two-digit years, as in ${cited(column.twoDigitYear)}. The last number is ` +
          'read as the year, from 1969 to 2068. If the first is, set the dateOrder option to "ymd".',
      );
    }
    return [column.name, convention] as const;
  });
  const conventions = Object.fromEntries(settled.filter(([, convention]) => Object.keys(convention).length > 0));
  return { conventions, warnings: warnings.slice(0, 10) };
}

async function gather(columns: ColumnEvidence[], batches: AsyncIterable<Row[]>): Promise<void> {
  let open = columns;
  for await (const rows of batches) {
    for (const { value, line } of rows) {
      if (isRecord(value)) for (const column of open) column.see(value[column.name], line);
    }
    open = open.filter((column) => column.isOpen);
    if (open.length === 0) return;
  }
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
