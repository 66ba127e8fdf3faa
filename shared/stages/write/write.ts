import type { StandardSchemaV1 } from '@standard-schema/spec';
import { RowSchema } from '../../formats/fields/row.ts';
import { formatProblem, type Format, type FormatWriter } from '../../formats/format.ts';
import { quoted } from '../../formats/quoted.ts';
import { columnsOf } from '../../formats/schema/columns.ts';
import { moneyColumnsOf } from '../../formats/schema/money-columns.ts';
import { spellerFor } from '../../formats/schema/spell-record.ts';
import { WRITERS } from '../../formats/writers.ts';
import { checkName, DefinitionError, knownOptions, oneOf, requireSchema, shown } from '../../graph/definition-error.ts';
import { copyOf } from '../../records/copies.ts';
import type { DeclaredOutput } from '../output.ts';

export interface CsvOptions<T> {
  /**
   * The columns to write, in order. With them, even an output of no records has a header.
   * @default every key of any record, in the order first seen
   */
  columns?: readonly (keyof T & string)[];
  /**
   * Whether text that a spreadsheet would run, such as `+44 20 7946 0123`, gets a leading apostrophe. Turn it off only
   * for a file that a program will read.
   * @default true
   */
  formulaGuard?: boolean;
}

export interface SchemaOption<Schema extends StandardSchemaV1> {
  /**
   * Writes the schema's columns so that it reads them back: 1250 under `field.money()` is written as `12.50`. A record
   * that it would not read back fails.
   * @default every key, with its value as it is held
   */
  schema: Schema;
}

type MayBeBlank<T> = { [Name in keyof T]: null extends T[Name] ? Name : never }[keyof T];

/** The records that an end with this schema takes. A column that may be blank may be left out. */
export type Writable<Schema extends StandardSchemaV1, T = StandardSchemaV1.InferOutput<Schema>> =
  Schema extends RowSchema<infer _Shape> ? Omit<T, MayBeBlank<T>> & { [Name in MayBeBlank<T>]?: T[Name] } : T;

type OutputOptions = CsvOptions<Record<string, unknown>> & Partial<SchemaOption<StandardSchemaV1>>;

export function outputOf(name: string, given: string | Format, options: OutputOptions): DeclaredOutput {
  const where = `Output "${name}"`;
  checkName('Output', name);
  const { name: format, textOnly = format === 'csv', writer } = formatGiven(where, given);
  knownOptions(where, options, ['columns', 'schema', 'formulaGuard']);
  const { columns, schema, formulaGuard } = options;
  if (columns !== undefined && (format !== 'csv' || !Array.isArray(columns) || columns.length === 0)) {
    throw new DefinitionError(`${where}: columns must list at least one name, and is for CSV alone.`);
  }
  if (formulaGuard !== undefined && (format !== 'csv' || typeof formulaGuard !== 'boolean')) {
    throw new DefinitionError(`${where}: formulaGuard must be true or false, and is for CSV alone.`);
  }
  const output: DeclaredOutput = { name, format, writer, columns, ...(formulaGuard === false && { unguarded: true }) };
  if (schema === undefined) return output;

  requireSchema(`${where}: schema`, schema);
  if (format === 'files') throw new DefinitionError(`${where}: schema is for CSV and JSON Lines, not for files.`);
  if (columns) throw new DefinitionError(`${where}: the schema gives the columns and their order. Leave out columns.`);
  const written = { spell: spellerFor(schema, textOnly ? 'table' : 'json'), money: moneyColumnsOf(schema) };
  return { ...output, columns: textOnly ? csvColumns(where, schema) : undefined, written };
}

function formatGiven(where: string, given: string | Format): Format & { writer: FormatWriter } {
  if (typeof given !== 'object')
    return { name: given, writer: WRITERS.get(oneOf(`${where}: the format`, given, ['jsonl', 'csv', 'files']))! };
  const problem = formatProblem(given, 'writer');
  if (problem) throw new DefinitionError(`${where}: ${problem}`);

  const own = given.writer!;
  function record(...[value, options]: Parameters<FormatWriter['record']>): string {
    // The writer can change the record, and the stream's other consumers must not see that.
    const text: unknown = own.record(copyOf(value), options);
    // Half of a character would not survive UTF-8.
    if (typeof text === 'string' && !/\p{Cs}/u.test(text)) return text;
    throw new TypeError(`The format must give whole text for a record, got ${quoted(text)}.`);
  }
  return { ...given, writer: { contentType: own.contentType, join: own.join?.bind(own), record } };
}

function csvColumns(where: string, schema: StandardSchemaV1): string[] {
  const names = columnsOf(schema)?.list.map(({ name }) => name) ?? [];
  if (names.length === 0) {
    throw new DefinitionError(`${where}: a CSV needs a schema that names its columns, such as row({ ... }).`);
  }
  const nested = schema instanceof RowSchema && names.find((name) => schema.shape[name] instanceof RowSchema);
  if (nested) throw new DefinitionError(`${where}: a CSV cannot hold the row ${shown(nested)}. Write JSON Lines.`);
  return names;
}
