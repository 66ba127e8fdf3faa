import type { StandardSchemaV1 } from '@standard-schema/spec';
import type { Doubt } from '../../records/doubts.ts';
import type { Field } from '../fields/field.ts';
import { quoted } from '../quoted.ts';
import type { ReadOptions } from '../read-options.ts';
import type { Row } from '../reading.ts';
import type { Columns } from '../schema/columns.ts';
import { markedNumber } from './mark-long-numbers.ts';
import { readerOfKey, type KeyPath } from './reader-of-key.ts';

export interface JsonReading extends Pick<ReadOptions, 'longDecimals' | 'decimalMark'> {
  schema?: StandardSchemaV1 | undefined;
}

type Outcome = { value: unknown; doubt?: Doubt } | { problem: string };

const INTEGER = /^(-?\d{1,1000})(?:\.0+)?$/;
const TOO_LONG = 'more digits than a JavaScript number holds';
const KEEP = 'Set the longDecimals option to "text" to keep the digits as a string';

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
  const integer = INTEGER.exec(token)?.[1];
  if (integer !== undefined) return { value: BigInt(integer) };

  const reader = readerOfKey(path, columns, reading.schema);
  if (reader === 'no one') return { value: token };
  if (reader === 'program') return byOption(token, placeOf(path), reading);

  const text = reader.kind !== 'text' && reading.decimalMark === ',' ? token.replace('.', ',') : token;
  if (takesUnchanged(reader, text)) return { value: text };
  if (reading.longDecimals !== 'text') return byOption(token, placeOf(path), reading);
  return {
    problem:
      `${placeOf(path)} has ${quoted(token)}, with ${TOO_LONG}, and the field's clean would change it as text. ` +
      'Have clean leave it as it is, or set the longDecimals option to "round".',
  };
}

/** A `clean` that drops thousands marks would drop the decimal point of a number too. */
function takesUnchanged(field: Field<unknown>, text: string): boolean {
  if (field.kind === 'text' || !field.cleans) return true;
  try {
    return field.prepare(text) === text;
  } catch {
    // It throws again when the record is checked, where that fails this record alone.
    return true;
  }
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
  return { value, doubt: { finding, advice: `${KEEP}, or to "round" or "reject".` } };
}

function placeOf(path: KeyPath): string {
  if (path.length === 0) return 'The record';
  const steps = path.map((key, index) => (key === null ? '[]' : index === 0 ? key : `.${key}`));
  return `${path.length === 1 && path[0] !== null ? 'Column' : 'The path'} ${quoted(steps.join(''))}`;
}
