import { checkName } from '../checks.ts';
import { DefinitionError, knownOptions, oneOf } from '../definition-error.ts';
import type { Output } from '../graph.ts';

export interface CsvOptions<T> {
  /**
   * The columns to write, in order. With them, even an output of no records has a header.
   * @default every key of any record, in the order first seen
   */
  columns?: readonly (keyof T & string)[];
}

export function outputOf(name: string, format: Output['format'], options: { columns?: readonly string[] }): Output {
  const where = `Output "${name}"`;
  checkName('Output', name);
  oneOf(`${where}: the format`, format, ['jsonl', 'csv', 'files']);
  knownOptions(where, options, ['columns']);
  const { columns } = options;
  if (columns !== undefined && (format !== 'csv' || !Array.isArray(columns) || columns.length === 0)) {
    throw new DefinitionError(`${where}: columns must list at least one name, and is for CSV alone.`);
  }
  return { name, format, columns };
}
