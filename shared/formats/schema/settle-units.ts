import { rejection, type Checked } from '../check-schema.ts';
import { Digits } from '../digits.ts';
import type { Doubt } from '../../records/doubts.ts';
import { quoted } from '../quoted.ts';
import { valueAt, type MoneyColumn } from './money-columns.ts';

/** What is known of a number that stands where a schema wants money. */
export type Unit = 'major' | { decimals: number } | undefined;

export type UnitOf = (column: MoneyColumn, number: number) => Unit;

const ADVICE = 'It is read in major units, so 1250 is 1,250.00. Set the moneyUnit option to "minor" or "major".';
const NOT_MINOR = 'expected a whole number of minor units, as the moneyUnit option says';

/** Gives the record with each number that is in minor units turned into the amount that `field.money()` expects. */
export function inMajorUnits(record: unknown, columns: MoneyColumn[], unitOf: UnitOf): Checked {
  let value = record;
  const doubts: Doubt[] = [];

  for (const column of columns) {
    const { path } = column;
    const number = valueAt(record, path);
    if (typeof number !== 'number' || number === 0) continue;
    const unit = unitOf(column, number);
    if (typeof unit === 'object') {
      if (!Number.isSafeInteger(number)) return rejection([{ message: NOT_MINOR, path }], record);
      value = replaced(value, path, Digits.ofAmount(number, unit.decimals).value);
    } else if (unit === undefined && Number.isInteger(number) && column.decimals > 0) {
      const subject = path.length === 0 ? 'The record is' : `Column ${quoted(path.join('.'))} has`;
      doubts.push({ finding: `${subject} a whole number that could be in major or in minor units`, advice: ADVICE });
    }
  }
  return { value, doubts };
}

function replaced(record: unknown, [key, ...rest]: string[], value: unknown): unknown {
  return key === undefined ? value : { ...(record as object), [key]: replaced(valueAt(record, [key]), rest, value) };
}
