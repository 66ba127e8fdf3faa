import { csvCells, csvLine, csvLineForSchema, jsonLine } from '../formats/writers.ts';
import type { DeclaredOutput, Output } from '../pipeline/graph.ts';
import { listedFile } from './output-files.ts';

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
