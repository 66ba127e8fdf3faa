import type { Doubt } from '../../records/doubts.ts';
import type { DecimalMark } from '../fields/convention.ts';
import type { Field } from '../fields/field.ts';
import { numberAsText, takesUnchanged } from '../fields/number-as-text.ts';
import type { Cell } from '../table/table-rows.ts';

/** Changes a number that is kept as text so that its field reads it right. It is rounded only where nothing else does. */
export function settleLongNumber(
  cells: Cell[],
  column: number,
  field: Field<unknown> | undefined,
  decimalMark: DecimalMark | undefined,
): Doubt[] {
  if (!field) return [];
  const digits = String(cells[column]);
  const text = numberAsText(digits, field, decimalMark);
  const isKept = takesUnchanged(field, text);
  cells[column] = isKept ? text : Number(digits);
  if (isKept) return [];
  const finding = `Column ${column + 1} has a number with more digits than a floating-point number holds`;
  return [
    { finding, advice: "It is rounded, as the field's clean would change it as text. Have clean leave it as it is." },
  ];
}
