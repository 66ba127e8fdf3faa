/** A number as JavaScript writes it, taken apart: its value is `digits` times ten to the power `exponent`. */
function partsOf(number: string): { digits: bigint; exponent: number } {
  const [mantissa = '', exponent = '0'] = number.toLowerCase().split('e');
  const [whole = '', fraction = ''] = mantissa.split('.');
  return { digits: BigInt(whole + fraction), exponent: Number(exponent) - fraction.length };
}

/** The exact value times ten to the given power, if that is a whole number. */
export function scaled(number: string, power: number): bigint | undefined {
  const { digits, exponent } = partsOf(number);
  const shift = exponent + power;
  if (shift >= 0) return digits * 10n ** BigInt(shift);
  const divisor = 10n ** BigInt(-shift);
  return digits % divisor === 0n ? digits / divisor : undefined;
}

/** Rounds halves away from zero. It works on the digits, because 1.005 * 100 is 100.49999999999999. */
export function rounded(number: string, places: number): number {
  // A double holds fifteen digits wherever the point stands, so it cannot take one of these for a half.
  const shifted = number.length <= 15 ? Number(`${number}e${places}`) : NaN;
  if (Math.abs(shifted) < 1e15) return (Math.sign(shifted) * Math.round(Math.abs(shifted))) / 10 ** places + 0;

  const { digits, exponent } = partsOf(number);
  if (exponent + places >= 0) return Number(number) || 0;
  const divisor = 10n ** BigInt(-exponent - places);
  const half = digits < 0n ? -divisor / 2n : divisor / 2n;
  return Number(`${(digits + half) / divisor}e-${places}`);
}

/** Rounds the result of binary arithmetic, in which 22072.184999999998 stands for 22072.185 and so is a half. */
export function roundedDouble(number: number, places: number): number {
  const [mantissa, exponent] = Math.abs(number).toExponential().split('e');
  const whole = Math.round(Number(`${mantissa}e${Number(exponent) + places}`));
  return Number.isSafeInteger(whole) ? (Math.sign(number) * whole) / 10 ** places + 0 : number;
}

/** Whole units of the last place, in plain digits: 1250 with two places is `12.50`. */
export function withPlaces(units: bigint, places: number): string {
  const digits = String(units < 0n ? -units : units).padStart(places + 1, '0');
  const point = digits.length - places;
  return `${units < 0n ? '-' : ''}${digits.slice(0, point)}${places > 0 ? '.' : ''}${digits.slice(point)}`;
}

/** The one way to write a value: no exponent, no minus before zero, and no zeros that say nothing. */
export function canonical(number: string): string {
  const { digits, exponent } = partsOf(number);
  if (exponent >= 0) return String(digits * 10n ** BigInt(exponent));
  return withPlaces(digits, -exponent).replace(/\.?0*$/, '');
}

/** The value divided by a hundred. */
export function hundredth(number: string): string {
  const { digits, exponent } = partsOf(number);
  return canonical(`${digits}e${exponent - 2}`);
}

/** Below zero when the first is less, and zero when they are equal. */
export function compareExactly(first: string, second: string): number {
  const [a, b] = [partsOf(first), partsOf(second)];
  const least = Math.min(a.exponent, b.exponent);
  return Number(a.digits * 10n ** BigInt(a.exponent - least) - b.digits * 10n ** BigInt(b.exponent - least));
}
