import { DAY } from '../fields/iso-text.ts';
import type { Cell } from '../table/table-rows.ts';

/** What a cell's format says about the meaning of its number. */
export type NumberFormat = { kind: 'number' | 'date' | 'time' } | { kind: 'padded'; digits: number };

const within = (id: number, first: number, last: number) => id >= first && id <= last;

export function numberFormat(id: number, code: string | undefined): NumberFormat {
  if (code === undefined) {
    if (within(id, 18, 21) || within(id, 45, 47) || within(id, 32, 33)) return { kind: 'time' };
    return { kind: within(id, 14, 22) || within(id, 27, 36) || within(id, 50, 58) ? 'date' : 'number' };
  }
  if (/^00+$/.test(code)) return { kind: 'padded', digits: code.length };
  const symbols = code.replace(/"[^"]*"|[\\_*].|\[(?![hms]+\])[^\]]*\]|General/gi, '');
  if (/[dy]|mmm/i.test(symbols)) return { kind: 'date' };
  return { kind: /[hs]/i.test(symbols) ? 'time' : 'number' };
}

/** Dates and times become ISO text, and a number shown with leading zeros keeps them. */
export function numberCell(text: string, format: NumberFormat | undefined, counts1904: boolean): Cell {
  const number = Number(text);
  if (!Number.isFinite(number) || (/^-?\d+$/.test(text) && !Number.isSafeInteger(number))) return text;
  if (number < 0 || format === undefined) return number;

  if (format.kind === 'padded' && Number.isInteger(number)) return String(number).padStart(format.digits, '0');
  if (format.kind === 'time') return timeText(number);
  return format.kind === 'date' && number < 2_958_466 ? dateText(number, counts1904) : number;
}

function timeText(days: number): string {
  const seconds = Math.round(days * 86_400);
  const parts = [Math.floor(seconds / 3600), Math.floor(seconds / 60) % 60, seconds % 60];
  return parts.map((part) => String(part).padStart(2, '0')).join(':');
}

function dateText(days: number, counts1904: boolean): string {
  // Excel counts a 29 February 1900 that never was.
  const dayZero = counts1904 ? Date.UTC(1904, 0, 1) : Date.UTC(1899, 11, days < 60 ? 31 : 30);
  const iso = new Date(dayZero + Math.round(days * DAY)).toISOString();
  return iso.replace(/(?:T00:00:00)?\.000Z$|Z$/, '').replace('T', ' ');
}
