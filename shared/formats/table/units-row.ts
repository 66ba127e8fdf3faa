import { quotedList } from '../quoted.ts';
import { isNumber } from './column-kinds.ts';
import { isFilled, type SampleRow } from './find-header.ts';

const LONGEST = 24;
const UNIT =
  /^(?:[kcmµμnhMG]?(?:m|g|l|L|s|Pa|W|Wh|V|A|J|N|Hz|B|bar|mol)[23²³]?|°? ?[CFK]|°|%|[£$€¥]|[A-Z]{3}|t|h|in|ft|mi|lbs?|oz|ha)$/;
const UNIT_WORD =
  /^(?:deg\w*(?: \w+)?|min|sec|hrs?|pp[mbt]|ps[iu]|rpm|[mk]ph|pcs|units?|count|percent|(?:second|minute|hour|day|year|met(?:er|re)|tonne|knot|mile)s?|feet)$/i;
const NO_VALUE = /^(?:n[/.]?[ad]\.?|nan|nil|null|none|tb[acd]|unk|err|#.*|[-–?.]+)$/i;

const isUnit = (cell: string) => UNIT.test(cell) || UNIT_WORD.test(cell) || /^[[(].*[\])]$|\p{L}\/\p{L}/u.test(cell);

/** Warns when the first row below the header has units, and no number, above the columns of numbers. */
export function unitsWarnings([first, ...below]: SampleRow[]): string[] {
  if (!first) return [];
  const holdsNumbers = (_cell: string, column: number) => {
    const filled = below.map(({ cells }) => cells[column] ?? '').filter(isFilled);
    return filled.length > 0 && filled.filter(isNumber).length >= filled.length * 0.9;
  };
  const cells = first.cells.map((cell) => cell.trim());
  if (!cells.some(isUnit)) return [];
  const above = cells.filter((cell, column) => isFilled(cell) && holdsNumbers(cell, column));
  const areWords = above.every((cell) => cell.length <= LONGEST && !isNumber(cell));
  if (!areWords || !above.some((cell) => isUnit(cell) && !NO_VALUE.test(cell))) return [];
  return [
    `Line ${first.line} looks like a row of units: ${quotedList(above, 4)}. ` +
      'It is read like any other; if it is no record, filter it out.',
  ];
}
