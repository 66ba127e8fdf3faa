/** A double holds any fifteen digits. */
const ALWAYS_KEPT = 15;
/** A program that prints a double with this many places shows its binary noise. People's amounts have fewer. */
const NOISY_PLACES = 12;
const MOST_PRINTED = 100;
/** The digits that C and the programs built on it print of a double. */
const PRINTED_DIGITS = 17;
const SHORT_DIGITS = 12;

/** The significant digits of a number as JavaScript or JSON writes it. */
function digitsOf(number: string): string {
  return number.replace(/e.*|\D/gi, '').replace(/^0+|0+$/g, '');
}

/** Whether a number is written with more digits than a double always holds. Zeros at its end count. */
export function hasManyDigits(text: string): boolean {
  return text.replace(/e.*|\D/gi, '').replace(/^0+/, '').length > ALWAYS_KEPT;
}

/** Whether these are the digits of a double, as a program prints them when it is asked for that many. */
export function isPrintedDouble(text: string): boolean {
  const digits = digitsOf(text);
  if (digits === '' || digits.length > MOST_PRINTED) return false;
  const number = Number(text);
  // Some programs cut off the rest of a long expansion, where others round it.
  if (digits.length > PRINTED_DIGITS + 1 && digitsOf(number.toPrecision(MOST_PRINTED)).startsWith(digits)) return true;
  return digits === digitsOf(String(number)) || digits === digitsOf(number.toPrecision(digits.length));
}

/** 1234567.8899999999 is how C prints 1234567.89. */
function isShortInPrint(text: string, number: number): boolean {
  return text === number.toPrecision(PRINTED_DIGITS) && Number(number.toPrecision(SHORT_DIGITS)) === number;
}

/**
 * Whether a JavaScript number would stand for another value than this text does.
 *
 * @example
 * losesDigits('1.000000000000000001'); // true
 * losesDigits('0.10000000000000001'); // false: it is how C prints 0.1
 */
export function losesDigits(text: string): boolean {
  const digits = digitsOf(text);
  const number = Number(text);
  if (number === 0) return digits !== '';
  if (digits.length <= ALWAYS_KEPT || digits === digitsOf(String(number))) return false;
  const places = /\.(\d*)/.exec(text)?.[1]?.length ?? 0;
  return !(places >= NOISY_PLACES ? isPrintedDouble(text) : places > 0 && isShortInPrint(text, number));
}
