import { notReadable } from './bytes/signatures.ts';
import type { TextHead } from './bytes/text-head.ts';
import { jsonRow } from './json/exact-json.ts';
import type { Format } from './option-rule.ts';
import type { ReadOptions } from './read-options.ts';

const STARTS_LIKE_JSON = /^\s*(?:\{\s*["}]|\[\s*(?:[[{\]]|$))/;
const STARTS_LIKE_LIST = /^\s*\[\s*(?:"[^"]*"|-?[\d.]+|true|false|null)\s*(?:,|\]\s*$)/;

/** The format of a text: by its content, and by its extension where the content leaves room for doubt. */
export function detectFormat({ text, extension }: TextHead, options: ReadOptions): Format | 'csv or lines' {
  if (/^\s*<(?:!doctype html|html|table)[\s>]/i.test(text)) throw notReadable('an HTML page');
  if (/^\s*<svg[\s>]/i.test(text)) throw notReadable('an SVG image');
  if (/^\s*<\?xml\s/i.test(text)) throw notReadable('an XML document');

  const lines = text.split(/[\r\n]+/, 20).filter((line) => line.trim() !== '');
  const isNamedLines = extension === 'jsonl' || extension === 'ndjson';
  const isNamedJson = isNamedLines || extension === 'json';
  const first = lines[0]?.trim() ?? '';
  const objectLines = lines.filter((line) => line.startsWith('{') && isJson(line)).length;

  if (lines.length > 1 && /^[[{]/.test(first) && isJson(first)) return 'jsonl';
  if (first.startsWith('[') && (isNamedJson || STARTS_LIKE_JSON.test(text) || STARTS_LIKE_LIST.test(text)))
    return 'json';
  const opensDocument = first === '{' || (isNamedJson && lines.includes('['));
  if (opensDocument || (options.path !== undefined && STARTS_LIKE_JSON.test(text))) return 'json';
  if (lines.length > 1 && objectLines >= lines.length / 2) return 'jsonl';
  if (isNamedLines && (objectLines > 0 || first.startsWith('{'))) return 'jsonl';
  if (STARTS_LIKE_JSON.test(text)) return 'json';
  if (isNamedJson && lines.some((line) => /^[[{]/.test(line))) return objectLines > 0 ? 'jsonl' : 'json';
  if (isNamedJson && !/[,;\t|]/.test(first)) return isNamedLines ? 'jsonl' : 'json';

  const hasTableOptions = [options.delimiter, options.columns, options.headerLine].some(
    (option) => option !== undefined,
  );
  if (hasTableOptions || extension === 'csv' || extension === 'tsv') return 'csv';
  return extension === 'log' ? 'lines' : 'csv or lines';
}

function isJson(line: string): boolean {
  return jsonRow(line, 1).problem === undefined;
}
