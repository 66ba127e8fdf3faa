import { DAY } from '../fields/iso-text.ts';
import { isPrintedDouble, losesDigits } from '../fields/lost-digits.ts';
import type { Cell } from '../table/table-rows.ts';
import type { NumberFormat } from './number-formats.ts';

/** Serials of five digits, from 1927 on. */
const FIRST_LIKELY_DAY = 10_000;
/** Fifteen digits and a point, which a double always holds. */
const SHORT = 16;
const [YEAR_100, YEAR_10000] = [-657_434, 2_958_466];

/** Dates and times become ISO text, and a number shown with leading zeros keeps them. */
export function numberCell(text: string, format: NumberFormat | undefined, counts1904: boolean): Cell {
  const number = Number(text);
  if (!Number.isFinite(number) || (/^-?\d+$/.test(text) && !Number.isSafeInteger(number))) return text;
  if (format === undefined) return plainNumber(text, number);

  if (format.kind === 'padded' && Number.isInteger(number) && number >= 0) {
    return String(number).padStart(format.widths.find(({ upTo }) => number <= upTo)?.digits ?? 0, '0');
  }
  // A timestamp may be shown as its time alone.
  if (format.kind === 'time' && (format.elapsed || number < FIRST_LIKELY_DAY)) {
    return timeText(number, format.fractions);
  }
  // Day 0 is no day. It is what a formula gives for a blank cell, and what a time alone is counted from.
  if (format.kind === 'date' && !counts1904 && number >= 0 && number < 1) {
    return number === 0 ? 0 : timeText(number, false);
  }
  const isMoment = (format.kind === 'date' || format.kind === 'time') && number >= YEAR_100 && number < YEAR_10000;
  return isMoment ? dateText(number, counts1904) : plainNumber(text, number);
}

/** A date that is stored as ISO text may have the binary noise of its serial: `09:29:59.99999979`. */
export function isoCell(text: string): string {
  const [, day, clock, fraction, zone] = /^(\d{4}-\d\d-\d\dT)?(\d\d:\d\d:\d\d)(\.\d{7,})(Z?)$/.exec(text) ?? [];
  const time = Date.parse(`${day ?? '1970-01-01T'}${clock}Z`) + Math.round(Number(fraction) * 1000);
  if (Number.isNaN(time)) return text;
  return (
    new Date(time)
      .toISOString()
      .slice(day ? 0 : 11, -1)
      .replace('.000', '') + zone
  );
}

/** A spreadsheet stores a double in up to 17 digits. A library may store digits that no double has, and they stay text. */
function plainNumber(text: string, number: number): Cell {
  const mayBeLong = text.length > SHORT || number === 0;
  return mayBeLong && losesDigits(text) && !isPrintedDouble(text) ? text : withoutNoise(number);
}

/** `=1.1*100` is stored as 110.00000000000001, and shown to 15 digits. A number that needs them all stays as it is. */
function withoutNoise(number: number): number {
  if (Number.isInteger(number)) return number;
  const short = Number(number.toPrecision(13));
  return short === Number(number.toPrecision(15)) ? short : number;
}

function timeText(days: number, fractions: boolean): string {
  if (days < 0) return `-${timeText(-days, fractions)}`.replace(/^-(?=[0:.]+$)/, '');
  const ms = fractions ? Math.round(days * DAY) : Math.round(days * 86_400) * 1000;
  const seconds = Math.floor(ms / 1000);
  const parts = [Math.floor(seconds / 3600), Math.floor(seconds / 60) % 60, seconds % 60];
  const clock = parts.map((part) => String(part).padStart(2, '0')).join(':');
  return fractions ? `${clock}.${String(ms % 1000).padStart(3, '0')}` : clock;
}

function dateText(days: number, counts1904: boolean): string {
  // Excel counts a 29 February 1900 that never was. The programs that have days before 1900 do not.
  const dayZero = counts1904 ? Date.UTC(1904, 0, 1) : Date.UTC(1899, 11, days >= 0 && days < 60 ? 31 : 30);
  const iso = new Date(dayZero + Math.round(days * DAY)).toISOString();
  return iso.replace(/(?:T00:00:00)?\.000Z$|Z$/, '').replace('T', ' ');
}
