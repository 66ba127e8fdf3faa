import type { DecimalMark } from '../fields/convention.ts';
import { scaled } from '../fields/exact-number.ts';
import { goesWithPoint, numberUnder } from '../fields/read-number.ts';
import type { Shape } from '../reading.ts';

const delimiterOf = (shape: Shape) => (shape.format === 'csv' ? shape.dialect.delimiter : undefined);

/** Where points mark thousands, commas mark decimals, and so are not used between fields. */
export const usesCommas = (shape: Shape) =>
  shape.format === 'csv' ? delimiterOf(shape) === ',' : shape.format !== 'xlsx';

/**
 * What a column's type and its writer's habits say of `1,200` or `1.200`, when no value shows the decimal mark.
 * A wrong answer is out by a factor of 1000, so there is none while a program could have written three decimals.
 */
export class ThreeDigits {
  /** The most decimal places that the column's type allows. */
  readonly #places: number;
  readonly #marks = new Set<DecimalMark>();
  /** A number such as `12`: its writer does not pad to three decimals. */
  #hasShort = false;
  /** A number such as `1200`: its writer does not mark thousands. */
  #hasUnmarked = false;
  /** A number such as `1,200`: if those are decimals, its writer pads them. */
  #hasLastZero = false;
  /** A number that the type would reject if those were decimals. */
  #hasTooFine = false;

  constructor(places = Infinity) {
    this.#places = places;
  }

  seeWhole(digits: string): void {
    const size = Math.abs(Number(digits));
    if (size >= 1000) this.#hasUnmarked = true;
    // Zero is often written alone, whatever the format.
    else if (size > 0) this.#hasShort = true;
  }

  seeAmbiguous(amount: string): void {
    const mark = /[,，]/.test(amount) ? ',' : '.';
    const asDecimals = numberUnder(amount, mark) ?? '';
    this.#marks.add(mark);
    if (asDecimals.endsWith('0')) this.#hasLastZero = true;
    if (this.isNarrow && scaled(asDecimals, this.#places) === undefined) this.#hasTooFine = true;
  }

  /** Whether the type cannot have three decimals. */
  get isNarrow(): boolean {
    return this.#places < 3;
  }

  /** Whether the type has exactly three decimals, and every value shows them. */
  get fillsPlaces(): boolean {
    return this.hasThreePlaces && !this.#hasShort && !this.#hasUnmarked;
  }

  get hasThreePlaces(): boolean {
    return this.#places === 3;
  }

  get hasCommas(): boolean {
    return this.#marks.has(',');
  }

  /** @param hintsAtComma whether a column that is not read as a number has `2,5`, which could also be a list */
  commaMarksThousands(shape: Shape, currency: string | undefined, hintsAtComma: boolean): boolean {
    if (!this.isNarrow || this.#marks.has('.')) return false;
    if (currency !== undefined) return goesWithPoint(currency);
    if (hintsAtComma) return false;
    if (delimiterOf(shape) === ',') return true;
    if (delimiterOf(shape) !== ';') return this.#hasShort || this.#hasTooFine;
    // Semicolons stand between the fields where commas mark decimals.
    return this.#hasShort && !this.#hasUnmarked && this.#places === 0;
  }

  /** Databases write `12.000` for twelve, so a point needs every sign there is. */
  pointMarksThousands(shape: Shape): boolean {
    if (this.hasCommas || delimiterOf(shape) === ',') return false;
    return this.#hasTooFine && this.#hasShort && this.#hasLastZero && !this.#hasUnmarked;
  }
}
