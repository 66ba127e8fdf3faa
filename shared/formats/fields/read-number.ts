import { Misfit, type DecimalMark } from './convention.ts';

const grammar = (mark: string, group: string) =>
  new RegExp(
    // Thousands come in threes, or in the Indian way: twos, then a three.
    `^(?=[${mark}]?\\d)(\\d*|[1-9]\\d{0,2}([${group}])\\d{3}(?:\\2\\d{3})*|` +
      `[1-9]\\d?(?:[${group}]\\d{2})+[${group}]\\d{3})` +
      `(?:[${mark}](\\d*))?(e[+-]?\\d{1,3})?$`,
    'i',
  );

const GRAMMARS = { '.': grammar('.', ", '’"), ',': grammar(',', ". '’") };
export const LONGEST = 1100;
/** The dash of `12,-` stands for the cents, and is no minus sign. */
const NO_CENTS = /(?<=\d)(?<mark>[.,])--?$/;

export const AMBIGUOUS = new Misfit(
  'its mark could be a decimal mark or a thousands mark. Set the decimalMark option to "." or ","',
);
const OTHER_MARK = {
  '.': new Misfit('expected a decimal point, which is the decimalMark of this column'),
  ',': new Misfit('expected a decimal comma, which is the decimalMark of this column'),
};

/** The number as JavaScript writes it, if the text is one under this decimal mark. */
export function numberUnder(text: string, mark: DecimalMark): string | undefined {
  if (text.length > LONGEST) return undefined;
  const { negative, digits } = splitSign(plainCharacters(text).replace(NO_CENTS, '$<mark>00'));
  const match = GRAMMARS[mark].exec(digits);
  if (!match) return undefined;
  const [, whole = '', , fraction, exponent = ''] = match;
  // No one marks thousands before an exponent, so the point of 1.234e+21 is a decimal point.
  if (exponent && /[.,]/.test(whole)) return undefined;
  return `${negative ? '-' : ''}${whole.replace(/\D/g, '') || '0'}${fraction ? `.${fraction}` : ''}${exponent}`;
}

/** Like `numberUnder`, but says why a number cannot be read. Undefined when the text is no number at all. */
export function readNumber(text: string, mark: DecimalMark | undefined): string | Misfit | undefined {
  if (mark !== undefined) {
    const number = numberUnder(text, mark);
    if (number !== undefined) return number;
    return numberUnder(text, mark === '.' ? ',' : '.') === undefined ? undefined : OTHER_MARK[mark];
  }
  const [point, comma] = [numberUnder(text, '.'), numberUnder(text, ',')];
  return point !== undefined && comma !== undefined && point !== comma ? AMBIGUOUS : (point ?? comma);
}

/** Whether a value of any column is a number whose comma cannot mark thousands. */
export function showsDecimalComma(value: unknown): boolean {
  return typeof value === 'string' && /^[-+( \p{Sc}]*\d[\d.]*,(?:\d\d?|\d{4,})[-)%\s\p{Sc}]*$/u.test(value);
}

const CODES = 'USD|EUR|GBP|JPY|CNY|CHF|CAD|AUD|NZD|SEK|NOK|DKK|PLN|CZK|HUF|INR|BRL|MXN|ZAR|SGD|HKD|KRW|TRY|AED|ILS';
// Cents and mills are no currency: with its sign dropped, 50¢ would be fifty dollars.
const CURRENCY = new RegExp(`(?:US|R|A|C|NZ|HK)?(?![¢￠₥])\\p{Sc}|(?<![A-Z])(?:${CODES})(?![A-Z])|kr\\.?|zł|Kč`, 'u');

/** Whether a currency's own countries write a decimal point, and so a comma for thousands. */
export function goesWithPoint(currency: string): boolean {
  return /^(?:(?:US|A|NZ|HK)?\$|[£¥￥₹₩₪]|USD|GBP|JPY|CNY|AUD|NZD|INR|MXN|SGD|HKD|KRW|ILS)$/.test(currency);
}

/** Takes one currency sign or code off an amount. */
export function splitCurrency(text: string): { amount: string; currency: string | undefined } {
  const match = CURRENCY.exec(text);
  if (!match) return { amount: text, currency: undefined };
  const [before, after] = [text.slice(0, match.index), text.slice(match.index + match[0].length)];
  if (/\d/.test(before) && /\d/.test(after)) return { amount: text, currency: undefined };
  return { amount: before.trim() + after.trim(), currency: match[0] };
}

/** NFKC is of no use here: it would also turn 10² into 102. */
export function plainCharacters(text: string): string {
  if (!/[^ -~]/.test(text)) return text.trim();
  return text
    .trim()
    .replace(/[！-～]/g, (wide) => String.fromCharCode(wide.charCodeAt(0) - 0xfee0))
    .replace(/[\u00a0\u2009\u202f]/g, ' ')
    .replace(/[−–]/g, '-');
}

function splitSign(text: string): { negative: boolean; digits: string } {
  if (text.startsWith('(') && text.endsWith(')')) return { negative: true, digits: text.slice(1, -1).trim() };
  if (text.startsWith('-') || text.startsWith('+')) return { negative: text[0] === '-', digits: text.slice(1).trim() };
  if (text.endsWith('-')) return { negative: true, digits: text.slice(0, -1).trim() };
  return { negative: false, digits: text };
}
