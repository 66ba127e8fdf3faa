import type { StandardSchemaV1 } from '@standard-schema/spec';
import type { Doubt } from '../../records/doubts.ts';
import { numberAsText, takesUnchanged } from '../fields/number-as-text.ts';
import { quoted } from '../quoted.ts';
import type { ReadOptions } from '../read-options.ts';
import type { Row } from '../reading.ts';
import type { Columns } from '../schema/columns.ts';
import { isTooLong, markedNumber } from './mark-long-numbers.ts';
import { readerOfKey, type KeyPath, type KeyReader } from './reader-of-key.ts';

export interface JsonReading extends Pick<ReadOptions, 'longDecimals' | 'decimalMark'> {
  schema?: StandardSchemaV1 | undefined;
}

type Outcome = { value: unknown; doubt?: Doubt } | { problem: string };

const INTEGER = /^(-?\d{1,1000})(?:\.0+)?$/;
const TOO_LONG = 'more digits than a JavaScript number holds';
const KEEP =
  'To keep the digits, read it with field.exactDecimal(), or as a string with the longDecimals option "text"';

/**
 * Puts a value in the place of each marked number of a row whose keys are matched. An integer becomes a bigint.
 *
 * @param text the record as written, for a rejection
 */
export function settleLongNumbers(row: Row, text: string, columns: Columns | undefined, reading: JsonReading): Row {
  const doubts = new Map<string, Doubt>();
  let problem: string | undefined;

  function settled(value: unknown, path: KeyPath): unknown {
    const token = markedNumber(value);
    if (token !== undefined) {
      const outcome = outcomeOf(token, path, columns, reading);
      if ('problem' in outcome) return (problem ??= outcome.problem);
      if (outcome.doubt) doubts.set(outcome.doubt.finding, outcome.doubt);
      return outcome.value;
    }
    if (typeof value !== 'object' || value === null) return value;
    for (const [key, item] of Object.entries(value)) {
      path.push(Array.isArray(value) ? null : key);
      const next = settled(item, path);
      if (next !== item) Reflect.set(value, key, next);
      path.pop();
    }
    return value;
  }

  const { line } = row;
  const value = settled(row.value, []);
  if (problem !== undefined) return { line, value: text, problem };
  return doubts.size > 0 ? { line, value, doubts: [...doubts.values()] } : { line, value };
}

function outcomeOf(token: string, path: KeyPath, columns: Columns | undefined, reading: JsonReading): Outcome {
  const reader = readerOfKey(path, columns, reading.schema);
  if (!isTooLong(token)) return { value: digitsIfNeeded(token, reader, reading) ?? Number(token) };
  const integer = INTEGER.exec(token)?.[1];
  if (integer !== undefined) return { value: BigInt(integer) };

  if (reader === 'no one') return { value: token };
  if (reader === 'program') return byOption(token, placeOf(path), reading);

  const text = numberAsText(token, reader, reading.decimalMark);
  if (takesUnchanged(reader, text)) return { value: text };
  if (reading.longDecimals !== 'text') return byOption(token, placeOf(path), reading);
  return {
    problem:
      `${placeOf(path)} has ${quoted(token)}, with ${TOO_LONG}, and the field's clean would change it as text. ` +
      'Have clean leave it as it is, or set the longDecimals option to "round".',
  };
}

function digitsIfNeeded(token: string, reader: KeyReader, { decimalMark }: JsonReading): string | undefined {
  if (typeof reader === 'string' || !reader.needsDigits?.(token)) return undefined;
  const text = numberAsText(token, reader, decimalMark);
  return takesUnchanged(reader, text) ? text : undefined;
}

function byOption(token: string, place: string, { longDecimals }: JsonReading): Outcome {
  if (longDecimals === 'text') return { value: token };
  if (longDecimals === 'reject') return { problem: `${place} has ${quoted(token)}, with ${TOO_LONG}. ${KEEP}.` };

  const value = Number(token);
  // With an exponent, the writer has already said that the last digits of the whole part do not count.
  const losesWholeDigits = Math.abs(value) > Number.MAX_SAFE_INTEGER && !/e/i.test(token);
  if (!Number.isFinite(value) || (losesWholeDigits && longDecimals === undefined)) {
    return { problem: `The number ${quoted(token)} is too large to keep. ${KEEP}.` };
  }
  if (longDecimals === 'round') return { value };
  const finding = `${place} has a number that is rounded, as it has ${TOO_LONG}`;
  return { value, doubt: { finding, advice: `Set the longDecimals option to "round" or "reject". ${KEEP}.` } };
}

function placeOf(path: KeyPath): string {
  if (path.length === 0) return 'The record';
  const steps = path.map((key, index) => (key === null ? '[]' : index === 0 ? key : `.${key}`));
  return `${path.length === 1 && path[0] !== null ? 'Column' : 'The path'} ${quoted(steps.join(''))}`;
}
