import type { FormatWriter } from './format.ts';
import { jsonLine } from './json/write-json.ts';
import { listedFile } from './listed-files.ts';
import { csvWriter } from './table/writer.ts';

/** Apart from the readers, which only a source has to load. */
export const WRITERS = new Map<string, FormatWriter>([
  ['csv', csvWriter],
  ['jsonl', { contentType: 'application/jsonl', record: (record) => `${jsonLine(record)}\n` }],
  ['files', { contentType: 'application/jsonl', record: (record) => `${JSON.stringify(listedFile(record))}\n` }],
]);
