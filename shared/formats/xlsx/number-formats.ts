import { splitLabel } from '../fields/labels.ts';
import { splitCurrency } from '../fields/read-number.ts';

/** What a cell's format says about the meaning of its number. */
export type NumberFormat =
  /** The side is that of the numbers above zero. */
  | { kind: 'number'; currency?: string; side?: 'DR' | 'CR' }
  | { kind: 'date' }
  /** An elapsed time counts hours past 24. */
  | { kind: 'time'; elapsed: boolean; fractions: boolean }
  /** The first width whose limit the number keeps to applies. */
  | { kind: 'padded'; widths: { upTo: number; digits: number }[] };

const [ELAPSED_ID, FRACTIONS_ID] = [46, 47];
const LITERALS = /"[^"]*"|[\\_*].|\[(?![hms]+\])[^\]]*\]|General/gi;
const SECTIONS = /(?:"[^"]*"|\\.|[^;])+/g;

const within = (id: number, first: number, last: number) => id >= first && id <= last;

/** `code` is undefined for the formats that are built into spreadsheet programs. */
export function numberFormat(id: number, code: string | undefined): NumberFormat {
  if (code === undefined) {
    if (within(id, 18, 21) || within(id, 45, 47) || within(id, 32, 33)) {
      return { kind: 'time', elapsed: id === ELAPSED_ID, fractions: id === FRACTIONS_ID };
    }
    return { kind: within(id, 14, 22) || within(id, 27, 36) || within(id, 50, 58) ? 'date' : 'number' };
  }
  const symbols = code.replace(LITERALS, '');
  // Libraries write a unit without quotes, as in `#,##0.00 USD`. A time has zeros only after its seconds.
  const showsDigits = /^[^;]*[#0]/.test(symbols.replace(/(?<=s\]?)[.,]0+/gi, ''));
  if (!showsDigits && /[dy]|mmm/i.test(symbols)) return { kind: 'date' };
  if (!showsDigits && /[hs]|\[m+\]/i.test(symbols)) {
    return { kind: 'time', elapsed: symbols.includes('['), fractions: /s\]?\.0/i.test(symbols) };
  }
  const widths = (code.match(SECTIONS) ?? []).map(widthOf);
  return widths[0]?.digits
    ? { kind: 'padded', widths }
    : { kind: 'number', currency: currencyOf(code), side: sideOf(code) };
}

/** The second section of a format is for numbers below zero, and may be the only one with a label. */
function sideOf(code: string): 'DR' | 'CR' | undefined {
  const labelOf = (section: string) => splitLabel(section.replace(/\[[^\]]*\]|[_*].|["\\]/g, ''), false)?.label;
  const [above, below] = (code.match(SECTIONS) ?? []).map(labelOf);
  if (above === 'DR' || above === 'CR') return above;
  return below === 'DR' ? 'CR' : below === 'CR' ? 'DR' : undefined;
}

/** Postcodes, phone numbers and the like: digits that start with a zero, with any marks between them. */
function widthOf(section: string): { upTo: number; digits: number } {
  const [, orEqual, limit] = /\[<(=?)(\d+)\]/.exec(section) ?? [];
  const places = section.replace(LITERALS, '').replace(/[-() /]/g, '');
  return {
    upTo: limit === undefined ? Infinity : Number(limit) - (orEqual ? 0 : 1),
    digits: /^0[0#]+$/.test(places) ? places.length : 0,
  };
}

/** `[$€-407]` is a sign and a locale, and `[$-407]` is a locale alone. */
function currencyOf(code: string): string | undefined {
  const stated = /\[\$([^\]-]+)/.exec(code)?.[1];
  return stated?.trim() ?? splitCurrency(code.replace(/\[[^\]]*\]|[_*].|[\d"\\]/g, '')).currency;
}
