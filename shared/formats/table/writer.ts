import type { FormatWriter } from '../format.ts';
import { csvCells, csvHeader, csvLine } from './write-csv.ts';
import { csvLineForSchema } from './write-for-schema.ts';

/** A CSV without stated columns knows them only at the end. Until then each record is a list of its cells. */
export const csvWriter: FormatWriter = {
  contentType: 'text/csv; charset=utf-8',
  record(record, { columns, unguarded, hasSchema }) {
    if (columns && hasSchema) return `${csvLineForSchema(record, columns, !unguarded)}\n`;
    const cells = csvCells(record, !unguarded);
    return `${columns ? csvLine(cells, columns) : JSON.stringify([...cells])}\n`;
  },
  async *join(texts, { columns: stated, unguarded }) {
    const found = new Set(stated);
    if (!stated)
      for await (const part of texts())
        for (const cells of cellsIn(part)) for (const name of cells.keys()) found.add(name);
    if (found.size === 0) return;

    const columns = stated ?? [...found];
    yield `${csvHeader(columns, !unguarded)}\n`;
    for await (const part of texts())
      yield stated
        ? part
        : cellsIn(part)
            .map((cells) => `${csvLine(cells, columns)}\n`)
            .join('');
  },
};

function cellsIn(text: Buffer): Map<string, string>[] {
  const lines = text.toString().split('\n').slice(0, -1);
  return lines.map((line) => new Map(JSON.parse(line)));
}
