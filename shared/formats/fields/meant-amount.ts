import { Doubtful } from './convention.ts';
import { scaled, withPlaces } from './exact-number.ts';

/** Below this many minor units, the fifteen digits that a double always holds reach past the minor unit. */
const ROOM_TO_SPARE = 1e14;
const NOISE = 4 * Number.EPSILON;

const TOO_COARSE = {
  finding: 'has an amount that is too large for a floating-point number to hold to the minor unit',
  advice: 'Its last digit may be wrong. Give the amount as text, or in minor units with the moneyUnit option.',
};

/**
 * The amount that a JavaScript number stands for. 1234.56 - 1200 is 34.559999999999945 in binary, and means 34.56:
 * less than a millionth of a minor unit is noise.
 */
export function meantAmount(number: number, places: number): string | Doubtful<string> {
  if (Number.isInteger(number)) return String(number);
  const size = Math.abs(number) * 10 ** places;
  if (size < ROOM_TO_SPARE) return Number(number.toFixed(places + 6)).toPrecision(15);

  const nearest = number.toFixed(places);
  const error = Math.abs(Number(nearest) - number);
  if (places === 0 || error > Math.abs(number) * NOISE) return String(number);
  const units = BigInt(nearest.replace('.', ''));
  const hasTwin = [units - 1n, units + 1n].some((next) => Number(withPlaces(next, places)) === number);
  return hasTwin || (error > 0 && size >= ROOM_TO_SPARE * 10) ? new Doubtful(nearest, TOO_COARSE) : nearest;
}

/** Whether these digits are an amount that is too large to be told from a double. Finer digits are binary noise. */
export function isLargeAmount(digits: string, places: number): boolean {
  return Math.abs(Number(digits)) * 10 ** places >= ROOM_TO_SPARE && scaled(digits, places) !== undefined;
}
