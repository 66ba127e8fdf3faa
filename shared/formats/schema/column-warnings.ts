import { USUAL_FIRST_YEAR } from '../fields/moment.ts';
import { quoted } from '../quoted.ts';
import type { Layout } from '../reading.ts';
import type { ColumnEvidence } from './column-evidence.ts';
import { cited } from './poll.ts';

/** What a column as a whole gives reason to doubt, though each of its values is read. */
export function columnWarnings(column: ColumnEvidence, { given }: Layout): string[] {
  const name = `Column ${quoted(column.name)}`;
  const [julian, packed, fraction] = [column.julian.witness, column.packed.witness, column.fractions.witness];
  const firstYear = given.twoDigitYearsFrom ?? USUAL_FIRST_YEAR;
  const warnings: string[] = [];

  if (column.twoDigitYear) {
    warnings.push(
      `${name} has two-digit years, as in ${cited(column.twoDigitYear)}. The last number is read as the year, ` +
        `from ${firstYear} to ${firstYear + 99}. If the first is, set the dateOrder option to "ymd".`,
    );
  }
  if (julian && column.serials.ranking[0]?.choice) {
    warnings.push(
      `${name} has numbers, such as ${cited(julian)}, that could be a spreadsheet's serial dates or Julian dates ` +
        '(YYDDD). They are read as serial dates. Set the numericDates option to "serial" or "julian".',
    );
  }
  if (packed) {
    warnings.push(
      `${name} has numbers, such as ${cited(packed)}, that could be Unix times or the digits of a date and a time. ` +
        'They are read as Unix times. If that is right, set the numericDates option to "unixSeconds" or ' +
        '"unixMilliseconds". If not, spell them out with the clean option of the field.',
    );
  }
  if (fraction) {
    warnings.push(
      `${name} has number cells, such as ${cited(fraction)}, that are read as they are. A cell that shows 15% holds ` +
        '0.15. If these are such cells, set the percent option of the field to "fraction"; if not, leave it out.',
    );
  }
  return warnings;
}
