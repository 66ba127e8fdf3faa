import { notReadable } from './bytes/signatures.ts';
import type { TextHead } from './bytes/text-head.ts';
import { jsonRow } from './json/exact-json.ts';
import type { FormatName } from './option-rule.ts';
import type { ReadOptions } from './read-options.ts';

const STARTS_LIKE_JSON = /^\s*(?:\{\s*["}]|\[\s*(?:[[{\]]|$))/;
const STARTS_LIKE_LIST = /^\s*\[\s*(?:"[^"]*"|-?[\d.]+|true|false|null)\s*(?:,|\]\s*$)/;
/** An element with another inside it, or one that fills its line. A header such as `<DATE>,<CLOSE>` is neither. */
const STARTS_LIKE_XML =
  /^\s*(?:<!DOCTYPE\s|<\?[\w-]+\s|<([\p{L}_][\p{L}\d_.:-]*)(?:\s[^<>]*)?(?:(?:\/>|>[^<>]*<\/\1>)\s*(?:<|$)|>\s*<))/u;

/** The format of a text: by its content, and by its extension where the content leaves room for doubt. */
export function detectFormat(head: TextHead, options: ReadOptions): Exclude<FormatName, 'xlsx'> | 'csv or lines' {
  const { text, extension } = head;
  if (/^\s*<(?:!doctype html|html|table)[\s>]/i.test(text)) throw notReadable('an HTML page');
  if (/^\s*<svg[\s>]/i.test(text)) throw notReadable('an SVG image');
  if (/^\s*<\?xml\s/i.test(text) || (extension !== 'log' && isBareXml(head))) throw notReadable('an XML document');
  if (/^\s*-----BEGIN PGP SIGNED MESSAGE-----/.test(text)) throw notReadable('text inside a PGP signature');
  if (/^\s*-----BEGIN [A-Z ]*(?:KEY|KEY BLOCK|SIGNATURE|CERTIFICATE)-----/.test(text)) {
    throw notReadable('a key, a signature or a certificate');
  }

  const lines = text.split(/[\r\n]+/, 20).filter((line) => line.trim() !== '');
  const isNamedLines = extension === 'jsonl' || extension === 'ndjson';
  const isNamedJson = isNamedLines || extension === 'json';
  const first = lines[0]?.trim() ?? '';
  // A table needs no quotes around `{}`, so under a header that alone is no sign of JSON.
  const isObject = (line: string) => line.startsWith('{') && (isNamedJson || line.includes('"')) && isJson(line);
  const objectLines = lines.filter(isObject).length;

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

/** XML needs no declaration. */
function isBareXml({ text, tail }: TextHead): boolean {
  const body = text.slice(0, 8192).replace(/^(?:\s*<!--(?:(?!-->)[^])*-->)+/, '');
  if (!STARTS_LIKE_XML.test(body)) return false;
  const isClosed = /(?:<\/[^<>]+|\/|--)>$/.test(tail.trimEnd().slice(-200));
  // One that is cut short has no end, but its lines are no rows either.
  return isClosed || (/<\/|\/>/.test(text) && !/^[^\r\n]*>[,;\t|]/.test(body.trimStart()));
}

function isJson(line: string): boolean {
  return jsonRow(line, 1).problem === undefined;
}
