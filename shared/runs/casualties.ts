import { inspect } from 'node:util';
import { jsonLine } from '../formats/writers.ts';
import { PIECES } from './commit.ts';
import type { Entry, RecordForm } from './entry.ts';
import type { Item } from './pieces.ts';
import type { ResultBuilder } from './result.ts';

/** A line of `rejected.jsonl` or `failed.jsonl`. */
export interface Casualty {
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

export interface Failure {
  entry: Entry;
  reason: string;
}

export function casualtyItem(stage: string, entry: Entry, reason: string, as: RecordForm = 'read'): Item {
  const { row, path, line, value } = entry;
  const head = JSON.stringify({ line: line || null, stage, reason, as }).slice(0, -1);
  return { row, path, text: `${head},"record":${recordJson(value)}}\n` };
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
  const stringOrNumber = /"[^"\\]*(?:\\.[^"\\]*)*"|-?\d[\d.e+-]*/gi;
  const isTooLong = (token: string) => /^-?\d+$/.test(token) && !Number.isSafeInteger(Number(token));
  return JSON.parse(json.replace(stringOrNumber, (token) => (isTooLong(token) ? `"${token}"` : token)));
}

/** Lists records as failed, and keeps them as they entered the stage, with their attempts restored, for a redrive. */
export function addFailures(result: ResultBuilder, failures: Failure[]): void {
  if (failures.length === 0) return;
  const { commit } = result;
  commit.counts.in += failures.length;
  if (commit.branch) {
    commit.counts.out += failures.length;
    const answers = failures.map(({ entry, reason }) => ({ ...entry, value: { kind: 'failed', reason } }));
    return result.addEntries(PIECES.unanswered, answers);
  }

  commit.counts.failed += failures.length;
  result.addText(
    PIECES.failed,
    failures.map(({ entry, reason }) => casualtyItem(commit.stage, entry, reason, result.holds)),
  );
  commit.redrive = result.storeEntries(failures.map(({ entry }) => ({ ...entry, tries: undefined })));
}
