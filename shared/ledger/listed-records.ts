import { inspect } from 'node:util';
import { TOKENS } from '../formats/json/exact-json.ts';
import { jsonLine } from '../formats/json/write-json.ts';
import type { RecordForm } from '../records/entry.ts';

/** A line of `rejected.jsonl` or `failed.jsonl`. */
export interface ListedRecord {
  /** Null for the result of a reduce. */
  line: number | null;
  stage: string;
  reason: string;
  /**
   * `'written'`: the row's values as the file has them, such as `"99,99"`. `'read'`: the record as a schema and the
   * steps have made it, such as 9999, which must not be sent again as it is. Absent in results of format version 1.
   */
  as?: RecordForm;
  record: unknown;
}

/** A record that JSON cannot hold is still worth showing. */
export function recordJson(value: unknown): string {
  try {
    return jsonLine(value);
  } catch {
    return JSON.stringify(inspect(value));
  }
}

/** For showing to a person. An integer too long for a double becomes text instead of another number. */
export function parseShown<T = unknown>(json: string): T {
  const isTooLong = (token: string) => /^-?\d+$/.test(token) && !Number.isSafeInteger(Number(token));
  return JSON.parse(json.replace(TOKENS, (token) => (isTooLong(token) ? `"${token}"` : token)));
}
