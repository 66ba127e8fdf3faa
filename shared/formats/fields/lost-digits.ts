/** A double holds any fifteen digits. */
const ALWAYS_KEPT = 15;
/** A program that prints a double with this many places shows its binary noise. People's amounts have fewer. */
const NOISY_PLACES = 12;
const MOST_PRINTED = 100;

/** The significant digits of a number as JavaScript or JSON writes it. */
function digitsOf(number: string): string {
  return number.replace(/e.*|\D/gi, '').replace(/^0+|0+$/g, '');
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
  const isPrinted = places >= NOISY_PLACES && digits.length <= MOST_PRINTED;
  return !(isPrinted && digits === digitsOf(number.toPrecision(digits.length)));
}
