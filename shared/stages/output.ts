import { listedFile } from '../formats/listed-files.ts';
import type { MoneyColumn } from '../formats/schema/money-columns.ts';
import type { Speller } from '../formats/schema/spell-record.ts';
import { csvLineForSchema } from '../formats/table/write-for-schema.ts';
import { csvCells, csvLine, jsonLine } from '../formats/writers.ts';

export interface Output {
  name: string;
  /** Of `files`, each record is a file in a folder of the output's name, and the output's own file lists them. */
  format: 'jsonl' | 'csv' | 'files';
  columns: readonly string[] | undefined;
  /** Present when a CSV is written with no guard against formulas. */
  unguarded?: true;
}

/** An output with what only the definition knows. A run stores the rest. */
export interface DeclaredOutput extends Output {
  /** Present when it has a schema. */
  written?: { spell: Speller; money: MoneyColumn[] };
}

export function fileOf(output: Output): string {
  return `${output.name}.${output.format === 'csv' ? 'csv' : 'jsonl'}`;
}

/** A CSV output without stated columns knows them only at the end. Until then each record is a list of its cells. */
export function findsItsColumns({ format, columns }: Output): boolean {
  return format === 'csv' && columns === undefined;
}

export function textOf(output: DeclaredOutput, given: unknown): string {
  const record = output.written ? output.written.spell(given) : given;
  if (output.format === 'jsonl') return `${jsonLine(record)}\n`;
  if (output.format === 'files') return `${JSON.stringify(listedFile(record))}\n`;
  if (output.written && output.columns) return `${csvLineForSchema(record, output.columns, !output.unguarded)}\n`;
  const cells = csvCells(record, !output.unguarded);
  return `${output.columns ? csvLine(cells, output.columns) : JSON.stringify([...cells])}\n`;
}

export function cellsIn(text: Buffer): Map<string, string>[] {
  const lines = text.toString().split('\n').slice(0, -1);
  return lines.map((line) => new Map(JSON.parse(line)));
}
