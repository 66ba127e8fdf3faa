import { createFileReader } from '../../../shared/formats/file-reader.ts';
import { row } from '../../../shared/formats/index.ts';
import { fileOf, read } from './read-file.ts';

/** Reads a table whose column `v` has these cells, the first on line 2. */
export async function column(type, cells, { separator = ',', ...options } = {}) {
  const cell = (text) => (text.includes(separator) ? `"${text}"` : text);
  const text = [['id', 'v'], ...cells.map((value) => ['x', cell(value)])].map((line) => line.join(separator));
  return summary(await read(`${text.join('\n')}\n`, { schema: row({ v: type }), ...options }));
}

/** Reads JSON Lines whose key `v` has these tokens. */
export async function jsonColumn(type, tokens, options = {}) {
  const text = tokens.map((token) => `{"v":${token}}\n`).join('');
  return summary(await read(text, { schema: row({ v: type }), name: 'file.jsonl', ...options }));
}

/** Checks one value as `receive` does, with no other value to go by. */
export async function received(type, v, options = {}) {
  const reader = createFileReader(row({ v: type }), options, true);
  return reader.checker(await reader.survey(fileOf('{}\n', { name: 'file.jsonl' })))({ v });
}

function summary({ records, rejected, warnings }) {
  const values = records.map(({ v }) => (v instanceof Date ? v.toISOString() : v));
  return { values, reasons: rejected.map(({ reason }) => reason), warnings };
}

export const clean = (...values) => ({ values, reasons: [], warnings: [] });

/** More rows than a survey looks at. */
export const many = (cell) => Array(10_100).fill(cell);
