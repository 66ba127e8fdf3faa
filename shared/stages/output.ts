import type { FormatWriter, WriteOptions } from '../formats/format.ts';
import type { MoneyColumn } from '../formats/schema/money-columns.ts';
import type { Speller } from '../formats/schema/spell-record.ts';

/** What a run stores of an output, so that code of another shape can still end it. */
export interface Output extends WriteOptions {
  name: string;
  /** A format's name, or `files`: each record is then a file in a folder, and the output's own file lists them. */
  format: string;
}

export interface DeclaredOutput extends Output {
  writer: FormatWriter;
  /** Present when it has a schema. */
  written?: { spell: Speller; money: MoneyColumn[] };
}

export function fileOf({ name, format }: Output): string {
  return `${name}.${format === 'files' ? 'jsonl' : format}`;
}

export function textOf({ writer, written, columns, unguarded }: DeclaredOutput, record: unknown): string {
  return writer.record(written ? written.spell(record) : record, {
    columns,
    unguarded,
    hasSchema: written !== undefined,
  });
}
