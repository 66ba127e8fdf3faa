import type { StandardSchemaV1 } from '@standard-schema/spec';
import { toChecked, type Checked } from '../../formats/check-schema.ts';
import type { MoneyUnit } from '../../formats/fields/convention.ts';
import { conventionGiven, type ConventionOptions } from '../../formats/fields/convention-options.ts';
import { checkerFor } from '../../formats/schema/checker.ts';
import { columnsOf } from '../../formats/schema/columns.ts';
import { moneyColumnsOf } from '../../formats/schema/money-columns.ts';
import { inMajorUnits, type UnitOf } from '../../formats/schema/settle-units.ts';
import { unitAmong } from '../running/amounts.ts';
import type { Attempt } from '../running/attempt.ts';
import { Verdict, type Step } from '../step.ts';

export interface ValidateOptions extends ConventionOptions {
  /**
   * Whether a number under `field.money()` is 1250 or 12.5 for twelve and a half. Text is read as it is written.
   * @default minor for a number that is still what was read for its column, and otherwise major
   */
  moneyUnit?: MoneyUnit;
}

export function validate(schema: StandardSchemaV1, { moneyUnit, ...conventions }: ValidateOptions = {}): Step {
  const given = conventionGiven(conventions);
  const check =
    Object.keys(given).length > 0 && checkerFor(schema, columnsOf(schema), { isTable: false, given, conventions: {} });
  const money = moneyColumnsOf(schema);
  const asksUnit = money.length > 0 && moneyUnit === undefined;

  function unitsFor({ amounts }: Attempt): UnitOf | undefined {
    if (moneyUnit === 'minor') return (column) => column;
    return asksUnit && amounts ? ({ path }, number) => unitAmong(amounts, path.at(-1), number) : undefined;
  }

  const step = checkWith((record, attempt) => {
    const unitOf = unitsFor(attempt);
    const settled = unitOf ? noted(inMajorUnits(record, money, unitOf), attempt) : { value: record };
    if ('reason' in settled) return settled;
    return check ? check(settled.value) : toChecked(schema['~standard'].validate(settled.value), record);
  });
  return { ...step, money, asksUnit };
}

export function checkWith(check: (record: unknown, attempt: Attempt) => Checked | Promise<Checked>): Step {
  return {
    kind: 'validate',
    keepsNumbers: true,
    readsOnly: true,
    call(record, attempt: Attempt) {
      const checked = check(record, attempt);
      return checked instanceof Promise ? checked.then((settled) => noted(settled, attempt)) : noted(checked, attempt);
    },
    conclude: (checked: Checked) =>
      'reason' in checked ? new Verdict({ kind: 'rejected', reason: checked.reason }) : checked.value,
  };
}

export function noted(checked: Checked, attempt: Attempt): Checked {
  if ('doubts' in checked) for (const doubt of checked.doubts ?? []) attempt.doubt(doubt);
  return checked;
}
