import { boolean } from './fields/boolean.ts';
import { date, dateTime } from './fields/dates.ts';
import { exactDecimal } from './fields/exact-decimal.ts';
import { bigint, decimal, integer, money } from './fields/numbers.ts';
import { text } from './fields/text.ts';

/**
 * The types of a column. Each is a Standard Schema that reads values as people write them.
 *
 * @example
 * row({ sku: field.text({ case: 'upper' }), qty: field.integer({ min: 1, aliases: ['Quantity'] }) })
 */
export const field = { text, integer, bigint, decimal, exactDecimal, money, boolean, date, dateTime };

export type { Field } from './fields/field.ts';
export { row, type RecordOf, type RowSchema } from './fields/row.ts';
export type { ReadOptions } from './read-options.ts';

export type { Format, FormatReader, FormatWriter } from './format.ts';
export { UnreadableFile } from './reading.ts';
