import type { DecimalMark } from './convention.ts';
import type { Field } from './field.ts';

/** The digits of a number of JSON or of a workbook, with the mark that its field expects in text. */
export function numberAsText(digits: string, { kind }: Field<unknown>, decimalMark: DecimalMark | undefined): string {
  return kind !== 'text' && decimalMark === ',' ? digits.replace('.', ',') : digits;
}

/** A `clean` that drops thousands marks would drop the decimal point of a number too. */
export function takesUnchanged(field: Field<unknown>, text: string): boolean {
  if (field.kind === 'text' || !field.cleans) return true;
  try {
    return field.prepare(text) === text;
  } catch {
    // It throws again when the record is checked, where that fails this record alone.
    return true;
  }
}
